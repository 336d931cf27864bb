"""Judges double earth faults beyond a fused transformer, whose last fuses blow long after the first."""

from faultdesk.i18n import figures, tr
from faultdesk.model.equipment.buses import Bus
from faultdesk.protection.check.evidence import Evidence
from faultdesk.protection.check.findings import Finding
from faultdesk.protection.devices.poles import NO_CURRENT_A, opens_one_phase
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.sweep.played import PlayedSweep

# The sweep opens such a fuse on all phases at once. A section whose faults all take under this share of the
# longest time is too far up the fuse's curve for the last phase to outlast it.
_WORTH_PLAYING = 0.1


def judge_last_phase(played: PlayedSweep, evidence: Evidence) -> None:
    study, places = played.study, played.places
    longest_s = study.protection.longest_s
    sound = played.cleared & ~played.slow & places.bolted
    slow_sections = set(places.section[sound & (played.fed_s > _WORTH_PLAYING * longest_s)].tolist())
    for run in (sound & places.of_type("llg") & (places.faults.bus >= 0) & (played.cleared_by >= 0)).nonzero()[0]:
        fuse, bus = study.elements[played.scheme.elements[played.cleared_by[run]].owner], places.names[run]
        if places.section[run] not in slow_sections or not opens_one_phase(study, fuse):
            continue
        if study.get(Bus, bus).kv == study.get(Bus, fuse.branch_end[1]).kv:
            continue
        operation = operate(study, played.case(run))
        fed = [step for step in operation.steps if step.fault_a > NO_CURRENT_A]
        lasts_s = sum(step.end_s - step.start_s for step in fed) if operation.cleared_s is not None else float("inf")
        evidence.clearing_s[bus] = max(lasts_s, evidence.clearing_s.get(bus, 0.0))
        if lasts_s > longest_s:
            problem = tr(
                "Once the first phase of “{fuse}” has blown, a {fault} draws {amps} A and outlasts the longest time.",
                fuse=fuse.id,
                fault=played.words(run),
                amps=figures(fed[-1].fault_a),
            )
            remedy = tr("Use a smaller fuse, or a device that opens all three phases.")
            finding = Finding("slow", problem, remedy, (fuse.id,), bus, operation.case)
            evidence.add_finding(("last_phase", fuse.id), finding, min(lasts_s, 1e6))
