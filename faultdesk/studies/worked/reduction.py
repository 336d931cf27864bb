"""Reduces a sequence network to one impedance as it is done by hand: in series, in parallel, and delta to star."""

from collections.abc import Iterable
from itertools import combinations

from faultdesk.i18n import tr
from faultdesk.studies.maths import Expr, Number, Symbol, total
from faultdesk.studies.worked.blocks import Working
from faultdesk.studies.worked.impedance_network import REFERENCE, Arm

_MOST_STEPS = 20


def split_at(arms: Iterable[Arm], line: str, share: float, node: str) -> list[Arm]:
    """With a new node that share of the way along a line."""
    parts = []
    for arm in arms:
        if arm.element != line:
            parts.append(arm)
            continue
        parts.append(arm._replace(end=node, z=Number(share) * arm.z))
        parts.append(arm._replace(start=node, z=Number(1 - share) * arm.z))
    return parts


def reduce_network(sheet: Working, arms: Iterable[Arm], port: str, sequence: int) -> Expr | None:
    """Writes the steps, and gives the impedance from `port` to the reference. None if it takes too many."""
    reduction = _Reduction(sheet, list(arms), port, sequence)
    while reduction.count <= _MOST_STEPS:
        reduction.drop_idle_arms()
        if len(reduction.arms) <= 1:
            return reduction.arms[0].z if reduction.arms else None
        if not (reduction.in_series() or reduction.in_parallel() or reduction.delta_to_star()):
            break
    return None


class _Reduction:
    def __init__(self, sheet: Working, arms: list[Arm], port: str, sequence: int) -> None:
        self.sheet, self.arms, self.port, self.sequence = sheet, arms, port, sequence
        self.count = 0
        self._stars: dict[str, str] = {}

    def _at(self, node: str) -> list[Arm]:
        return [arm for arm in self.arms if node in arm[:2]]

    def _is_inner(self, node: str) -> bool:
        return node not in (self.port, REFERENCE)

    def _name(self, node: str) -> str:
        if node == REFERENCE:
            return tr("the reference")
        return self._stars.get(node) or f"“{node}”"

    def _write(self, label: str, formula: Expr) -> Symbol:
        self.count += 1
        return self.sheet.step(label, "Z", f"{self.sequence},{chr(ord('a') + self.count - 1)}", formula, "pu")

    def _replace(self, old: Iterable[Arm], *new: Arm) -> None:
        gone = set(map(id, old))
        self.arms = [arm for arm in self.arms if id(arm) not in gone] + list(new)

    def drop_idle_arms(self) -> None:
        """Dead ends, loops, and what meets the port's side only at the reference, carry no fault current."""
        reached, waiting = {self.port}, [self.port]
        for node in waiting:
            beyond = {end for arm in self._at(node) for end in arm[:2]} - reached - {REFERENCE}
            reached |= beyond
            waiting += beyond
        self.arms = [arm for arm in self.arms if arm.start != arm.end and not reached.isdisjoint(arm[:2])]
        while idle := [a for a in self.arms if any(self._is_inner(n) and len(self._at(n)) == 1 for n in a[:2])]:
            self._replace(idle)

    def in_series(self) -> bool:
        def passes(node: str) -> bool:
            return self._is_inner(node) and len(self._at(node)) == 2

        first = next((arm for arm in self.arms if passes(arm.start) or passes(arm.end)), None)
        if first is None:
            return False
        chain, ends = [first], [first.end, first.start]
        for _ in range(2):
            chain, ends = chain[::-1], ends[::-1]
            while passes(ends[1]) and ends[0] != ends[1]:
                chain.append(next(arm for arm in self._at(ends[1]) if arm is not chain[-1]))
                ends[1] = chain[-1].end if chain[-1].start == ends[1] else chain[-1].start
        if ends[1] == REFERENCE:
            chain, ends = chain[::-1], ends[::-1]
        if ends[0] == ends[1]:
            self._replace(chain)
            return True
        label = tr("In series, from {start} to {end}", start=self._name(ends[0]), end=self._name(ends[1]))
        self._replace(chain, Arm(ends[0], ends[1], self._write(label, total(*(arm.z for arm in chain)))))
        return True

    def in_parallel(self) -> bool:
        for arm in self.arms:
            side_by_side = [other for other in self.arms if set(other[:2]) == set(arm[:2])]
            if len(side_by_side) > 1:
                zs = [other.z for other in side_by_side]
                formula = zs[0] * zs[1] / total(*zs) if len(zs) == 2 else 1 / total(*(1 / z for z in zs))
                start, end = sorted(arm[:2], key=lambda node: node != REFERENCE)
                label = tr("In parallel, from {start} to {end}", start=self._name(start), end=self._name(end))
                self._replace(side_by_side, Arm(start, end, self._write(label, formula)))
                return True
        return False

    def delta_to_star(self) -> bool:
        """Of the delta that leaves most corners with two arms, which the next steps put in series."""
        between = {frozenset(arm[:2]): arm for arm in self.arms}
        nodes = dict.fromkeys(node for arm in self.arms for node in arm[:2])
        deltas = [c for c in combinations(nodes, 3) if all(frozenset(pair) in between for pair in combinations(c, 2))]

        def gain(corners: tuple[str, ...]) -> int:
            return sum(self._is_inner(node) and len(self._at(node)) == 3 for node in corners)

        if not deltas or not gain(corners := max(deltas, key=gain)):
            return False
        sides = [between[frozenset(pair)] for pair in combinations(corners, 2)]
        # No bus has a control character in its name.
        star = f"\n{len(self._stars)}"
        self._stars[star] = f"N{len(self._stars) + 1}"
        a, b, c = map(self._name, corners)
        text = tr(
            "The delta of {a}, {b} and {c} becomes a star, whose centre is {star}.",
            a=a,
            b=b,
            c=c,
            star=self._name(star),
        )
        self.sheet.remark(text)
        new = []
        for corner in corners:
            first, second = (side.z for side in sides if corner in side[:2])
            label = tr("The star's arm to {node}", node=self._name(corner))
            new.append(Arm(corner, star, self._write(label, first * second / total(*(side.z for side in sides)))))
        self._replace(sides, *new)
        return True
