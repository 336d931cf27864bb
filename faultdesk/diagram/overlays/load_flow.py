"""The load flow on the drawing: voltages, flows, loading and losses."""

from faultdesk.diagram.overlays.overlay import Lazy, Overlay, Tag
from faultdesk.graphics.display_options import format_angle, format_size
from faultdesk.i18n import number, significant, tr
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.phase_names import phase_name
from faultdesk.model.phasing import phasing_of
from faultdesk.solver.load_flow import LoadFlowResult
from faultdesk.solver.phasors import SQRT3

USUAL_VOLTAGE_PU = (0.9, 1.1)
_SMALLEST_SHOWN_MVA = 5e-5


def load_flow_overlay(flow: LoadFlowResult) -> Overlay:
    study, state = flow.study, flow.state
    style = study.phase_names

    def at_element(name: str) -> Tag | None:
        element = study.elements[name]
        if isinstance(element, Bus):
            if not state.energised(name):
                return Tag((tr("not energised"),), "muted")
            kv, per_unit = complex(state.bus_kv(name)[0]) * SQRT3, flow.voltage_pu(name)
            lines: tuple[str, ...] = (
                f"{format_size(abs(kv), 'kV')} kV",
                f"{number(per_unit, 3)} pu ∠{format_angle(kv)}°",
            )
            if study.unbalanced:
                sizes = flow.phase_voltages_pu(name)
                lines = tuple(f"V{phase_name(phase, style)} {number(size, 3)} pu" for phase, size in sizes.items())
            usual = USUAL_VOLTAGE_PU[0] <= per_unit <= USUAL_VOLTAGE_PU[1]
            return Tag(lines, "voltage") if usual else Tag(lines, "warning", mark="warning")
        if not element.terminals or isinstance(element, Switch):
            return None
        loading = flow.loading_percent(name) or 0
        loss_kw = 1000 * flow.loss_mva(name).real if len(element.terminals) > 1 else 0
        parts = [tr("{percent} % loaded", percent=number(loading, 0))] * (loading > 0.05)
        parts += [tr("loss {loss} kW", loss=significant(loss_kw, 3))] * (loss_kw > 0.005)
        if not parts:
            return None
        return Tag(tuple(parts), "warning", mark="warning") if loading > 100 else Tag(tuple(parts), "muted")

    def at_end(end: tuple[str, str]) -> Tag | None:
        name, bus = end
        power, terminals = flow.power_mva(name, bus), study.elements[name].terminals
        # One label for a two-ended branch, where the power enters.
        sending = len(terminals) != 2 or bus == max(terminals, key=lambda other: flow.power_mva(name, other).real)
        if abs(power) < _SMALLEST_SHOWN_MVA or not sending:
            return None
        sense = -1 if power.real < -_SMALLEST_SHOWN_MVA else 1
        mw, mvar = (significant(sense * part, most_decimals=4) for part in (power.real, power.imag))
        amps = {phase: f"{format_size(abs(i), 'A')} A" for phase, i in zip("abc", state.amps(name, bus), strict=True)}
        currents = [amps["a"]]
        if study.unbalanced:
            currents = [f"I{phase_name(p, style)} {amps[p]}" for p in sorted(phasing_of(study).of(name, bus))]
        return Tag((f"{mw} MW", f"{mvar} Mvar", *currents), flow=sense)

    return Overlay(
        elements=Lazy(study.elements, at_element),
        ends=Lazy(state.terminal_rows, at_end),
        faults=(),
        caption=(tr("Load flow"), tr("Losses {loss} kW", loss=significant(1000 * flow.total_loss_mw, 4, 3))),
    )
