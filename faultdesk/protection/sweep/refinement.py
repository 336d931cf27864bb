"""Adds faults along the lines until nothing that matters can lie between two neighbours."""

from dataclasses import replace

import numpy as np

from faultdesk.protection.devices.scheme import Scheme
from faultdesk.protection.sequence.history import History, joined_histories
from faultdesk.protection.sweep.arcs import zoned_lines
from faultdesk.protection.sweep.neighbours import Neighbours, Outcomes, log_step
from faultdesk.protection.sweep.sweep import Player, Sweep
from faultdesk.protection.sweep.trials import Places, Trials, joined_trials
from faultdesk.solver.indexing import ranges
from faultdesk.solver.phasors import Floats, Indices

# The largest change in any current between neighbours, as a logarithm: in general, and where the outcome changes.
_SMOOTH_STEP = 0.05
_EDGE_STEP = 1e-5
# On lines with distance relays, whose many zones each have an edge. No relay measures as finely as this.
_ZONE_EDGE_STEP = 5e-4
_MOST_PIECES_AT_A_ZONE_EDGE = 6
# A zone's time does not follow the current, so between harmless neighbours its line needs only this many pieces.
_PIECES_OF_A_ZONED_LINE = 16
# In a mesh, a moving fault reverses the current of other relays, and a zone can start on just a short stretch.
_PIECES_IN_A_MESH = 100
# Pieces are cut a little short, so that few need cutting again.
_SPARE = 1.25
_LEAST_SHARE = 1e-6
_MOST_PIECES_AT_AN_EDGE = 12
_MOST_PIECES = 100
_MOST_ROUNDS = 8


def refined(sweep: Sweep, scheme: Scheme, trials: Trials, every_edge: bool = True) -> tuple[Trials, History]:
    """The trials with more among them, and the selective play of them all.

    Without `every_edge`, a change of outcome is narrowed down only where it could matter under these very settings.
    """

    def played(some: Trials) -> tuple[History, Outcomes]:
        history = Player(sweep, scheme, some).play(np.arange(len(some)), selectively=True)
        return history, Outcomes.of(history, scheme, sweep.sections, some.places)

    lines = _Lines(sweep, scheme, every_edge)
    # The first currents alone ask for most of them, which saves a round of playing.
    near, far = _neighbours(trials.places)
    if len(between := lines.cut(trials.places, near, far, lines.first_pieces(trials, near, far), trials.fault_a)):
        trials = joined_trials([trials, sweep.trials(between)])
    parts, places, (history, outcomes) = [trials], trials.places, played(trials)
    near, far = _neighbours(places)
    for _ in range(_MOST_ROUNDS):
        pieces = lines.pieces(places, outcomes, near, far)
        if not len(between := lines.cut(places, near, far, pieces, outcomes.first_a)):
            break
        parts.append(more := sweep.trials(between))
        more_history, more_outcomes = played(more)
        history, outcomes = joined_histories(history, more_history), outcomes.joined(more_outcomes)
        places = places.joined(more.places)
        near, far = _neighbours(places, more.places.faults.line)
    return joined_trials(parts), history


def _neighbours(places: Places, lines: Indices | None = None) -> tuple[Indices, Indices]:
    """Pairs of one kind of fault on one line: on any, or on one of these."""
    faults = places.faults
    rows = np.flatnonzero(faults.line >= 0 if lines is None else np.isin(faults.line, lines))
    order = rows[np.lexsort((faults.share[rows], faults.line[rows], faults.kind[rows]))]
    near, far = order[:-1], order[1:]
    kept = (faults.line[near] == faults.line[far]) & (faults.share[far] - faults.share[near] > _LEAST_SHARE)
    return near[kept], far[kept]


def _smooth_pieces(step: Floats) -> Floats:
    return np.where(step > _SMOOTH_STEP, np.ceil(_SPARE * step / _SMOOTH_STEP), 1)


class _Lines:
    """Decides how many pieces to cut the gap between two neighbours into, and cuts them."""

    def __init__(self, sweep: Sweep, scheme: Scheme, every_edge: bool) -> None:
        names, conductors = [line.id for line in scheme.study.lines], sweep.network.conductors
        zoned, self._every_edge = zoned_lines(scheme.study), every_edge
        self._in_loop = np.array([name in conductors.in_loops for name in names], dtype=bool)
        self._zoned = np.array([name in zoned for name in names], dtype=bool)
        coupled = {name for item in scheme.study.couplings for name in (item.line_a, item.line_b)}
        meshed = [name in zoned and (name in coupled or sweep.sections.network.is_meshed(name)) for name in names]
        self._zoned_pieces = np.where(meshed, _PIECES_IN_A_MESH, _PIECES_OF_A_ZONED_LINE)
        self._strength = np.array([conductors.least_strength(name) for name in names])

    def first_pieces(self, trials: Trials, near: Indices, far: Indices) -> Floats:
        faults = trials.places.faults
        width = faults.share[far] - faults.share[near]
        zoned_pieces = np.ceil(width * self._zoned_pieces[faults.line[near]] - 1e-6)
        smooth = _smooth_pieces(log_step(trials.fault_a[near], trials.fault_a[far]))
        return np.where(self._zoned[faults.line[near]], zoned_pieces, smooth)

    def pieces(self, places: Places, outcomes: Outcomes, near: Indices, far: Indices) -> Floats:
        line, width = places.faults.line[near], places.faults.share[far] - places.faults.share[near]
        zoned = self._zoned[line]
        pairs = Neighbours(outcomes, near, far, zoned)
        # Where a line is fed from both ends, the shares of the two change while their sum hardly does.
        step = np.where(self._in_loop[line] & ~pairs.alike, np.maximum(pairs.step, width), pairs.step)
        smooth = _smooth_pieces(step)
        edge = np.where(
            zoned,
            np.minimum(np.ceil(step / _ZONE_EDGE_STEP), _MOST_PIECES_AT_A_ZONE_EDGE),
            np.maximum(np.minimum(np.ceil(step / _EDGE_STEP), _MOST_PIECES_AT_AN_EDGE), smooth),
        )
        pieces = np.where(pairs.alike, smooth, edge)
        if not self._every_edge:
            enough = np.where(zoned, 1, smooth)
            pieces = np.where(pairs.is_harmless(pieces > enough, self._strength[line]), enough, pieces)
        is_wide = step > 0.1 * _SMOOTH_STEP
        is_telling = pairs.is_close_call(is_wide) | pairs.is_beside_a_least(is_wide, places.faults.share % 1 > 0)
        return np.where(is_telling, np.maximum(pieces, 4), pieces)

    def cut(self, places: Places, near: Indices, far: Indices, pieces: Floats, fault_a: Floats) -> Places:
        """Where the impedance grows evenly along a line, its pieces each change the current by the same factor."""
        counts = np.clip(np.nan_to_num(pieces), 1, _MOST_PIECES).astype(np.intp)
        along = ranges(np.ones(len(near), dtype=np.intp), counts - 1) / counts.repeat(counts - 1)
        near, far = near.repeat(counts - 1), far.repeat(counts - 1)
        between = places.take(near)
        is_even = ~(self._in_loop | self._zoned)[between.faults.line] & (fault_a[near] * fault_a[far] > 0)
        growth = np.log(np.divide(fault_a[near], fault_a[far], out=np.ones(len(near)), where=is_even))
        along = np.divide(np.expm1(growth * along), np.expm1(growth), out=along, where=np.abs(growth) > _SMOOTH_STEP)
        shares = between.faults.share + (places.faults.share[far] - between.faults.share) * along
        return replace(between, faults=replace(between.faults, share=shares))
