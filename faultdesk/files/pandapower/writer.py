"""Writes a study as pandapower JSON, without pandapower."""

import json
import math
from collections import defaultdict
from typing import Any

from faultdesk.files.notes import Exported, NoteList
from faultdesk.files.pandapower.columns import frames
from faultdesk.files.pandapower.transformers import PAIR_COLUMNS
from faultdesk.i18n import tr
from faultdesk.model.checks import check_network
from faultdesk.model.element import Device, Element
from faultdesk.model.equipment.branches import Line, Reactor
from faultdesk.model.equipment.buses import Bus, Switch
from faultdesk.model.equipment.sources import Motor
from faultdesk.model.equipment.transformers import ThreeWindingTransformer, Transformer
from faultdesk.model.phasing import require_balanced
from faultdesk.model.problems import raise_errors
from faultdesk.model.study import Study
from faultdesk.model.switching import is_closed
from faultdesk.solver.equipment_table import EquipmentTable
from faultdesk.solver.iec60909 import motor_r_x

_SWITCHED = {"line": "l", "trafo": "t", "trafo3w": "t3"}
_NO_LIMIT_KA = 99999.0
# pandapower always has a zero-sequence magnetising branch. This one is large enough to carry nothing.
_OPEN_MAGNETISING_PERCENT = 1e12


def pandapower_json(study: Study) -> Exported:
    raise_errors(check_network(study))
    require_balanced(study, "pandapower")
    writer = _Writer(study)
    network = frames(writer.tables) | {"name": study.title, "f_hz": study.frequency_hz, "sn_mva": 1.0}
    wrapped = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": network}
    return Exported(json.dumps(wrapped, indent=1, allow_nan=False), writer.notes.all())


class _Writer:
    def __init__(self, study: Study) -> None:
        self.study, self.notes = study, NoteList()
        self.tables: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.rows: dict[str, tuple[str, int]] = {}
        places = study.drawing.place_of if study.drawing else {}
        for bus in study.buses:
            place = places.get(bus.id)
            geo = place and json.dumps({"coordinates": [place.x, -place.y], "type": "Point"})
            self._add("bus", bus, vn_kv=bus.kv, type="b", geo=geo)
        for line in study.lines:
            self._line(line)
        for reactor in study.reactors:
            self._reactor(reactor)
        for unit in study.transformers:
            self._two_windings(unit)
        for three in study.three_winding_transformers:
            self._three_windings(three)
        self._sources()
        self._consumers()
        for switch in study.switches:
            self._switch(switch)
        for device in study.devices:
            self._omit(tr("Protective devices, except that open ones are open."), device)
            if not device.closed:
                self._switch(device)
        for item in (*study.couplings, *study.earthing_transformers):
            self._omit(tr("{kind}: pandapower has none, so its earth faults will differ.", kind=tr(item.plural)), item)
        if study.cases:
            self.notes.add("left-out", tr("Fault cases."), *(case.id for case in study.cases))
        if marked := [item.id for item in study.all_elements() if item.assumed]:
            self.notes.add("left-out", tr("The marks on assumed values. The values themselves are written."), *marked)

    def _omit(self, text: str, item: Element) -> None:
        self.notes.add("left-out", text, item.id)

    def _add(self, table: str, item: Element, **values: Any) -> None:
        self.rows[item.id] = table, len(self.tables[table])
        ends = {} if table == "switch" else {field: self.rows[getattr(item, field)][1] for field in item.bus_fields}
        state = {} if table == "switch" else {"in_service": is_closed(item)}
        self.tables[table].append({"name": item.id} | ends | state | values)

    def _line(self, line: Line) -> None:
        if not (line.length_km and (line.r1_ohm_km or line.x1_ohm_km)):
            start, end = (self.rows[bus][1] for bus in line.terminals)
            self._add("switch", line, bus=start, element=end, et="b", closed=line.in_service)
            self.notes.add("assumed", tr("Lines without impedance are written as switches."), line.id)
            return
        self._add(
            "line", line, std_type=line.conductor or None, length_km=line.length_km, r_ohm_per_km=line.r1_ohm_km,
            x_ohm_per_km=line.x1_ohm_km, c_nf_per_km=line.c1_nf_km, r0_ohm_per_km=line.r0_ohm_km,
            x0_ohm_per_km=line.x0_ohm_km, c0_nf_per_km=line.c0_nf_km, endtemp_degree=line.end_temperature_c,
            max_i_ka=line.ampacity_a / 1000 if line.ampacity_a else _NO_LIMIT_KA,
        )  # fmt: skip

    def _reactor(self, reactor: Reactor) -> None:
        base_ohm = self.study.get(Bus, reactor.from_bus).kv ** 2 / 100
        values = {}
        for part, own, zero in (("r", reactor.r_ohm, reactor.r0_ohm), ("x", reactor.x_ohm, reactor.x0_ohm)):
            for way in ("ft", "tf"):
                values[f"{part}{way}_pu"] = own / base_ohm
                values[f"{part}{way}0_pu"] = (own if zero is None else zero) / base_ohm
        self._add("impedance", reactor, sn_mva=100.0, **values)

    def _transformer_values(self, unit: Transformer | ThreeWindingTransformer) -> dict[str, Any]:
        letters = [winding.connection + "n" * winding.earthed for winding in unit.group.windings]
        values = {
            "vector_group": letters[0].upper() + "".join(letters[1:]),
            "pfe_kw": unit.no_load_loss_kw,
            "i0_percent": unit.no_load_current_percent,
        }
        if unit.tap_step_percent:
            reach = abs(unit.tap_position)
            values |= {
                "tap_side": unit.tap_side,
                "tap_pos": unit.tap_position,
                "tap_step_percent": unit.tap_step_percent,
            }
            values |= {"tap_neutral": 0, "tap_min": -reach, "tap_max": reach, "tap_changer_type": "Ratio"}
        return values

    def _two_windings(self, unit: Transformer) -> None:
        high, low = unit.group.windings
        ratio, values = unit.z0_z1, self._transformer_values(unit)
        if ratio is not None:
            resistive = unit.ur_percent * ratio if unit.ur0_percent is None else unit.ur0_percent
            values |= {"vk0_percent": unit.uk_percent * ratio, "vkr0_percent": resistive}
        neutrals = [complex(unit.hv_neutral_r_ohm, unit.hv_neutral_x_ohm) * high.earthed]
        neutrals.append(complex(unit.lv_neutral_r_ohm, unit.lv_neutral_x_ohm) * low.earthed)
        # pandapower has one neutral impedance, on the first earthed side. In series, the other can be referred to it.
        neutral = neutrals[0] + neutrals[1] * ((unit.hv_kv / unit.lv_kv) ** 2 if high.earthed else 1)
        has_delta = "d" in (high.connection, low.connection)
        by_hand = unit.zero_sequence == "shunt" or unit.group.buried_delta or "z" in (high.connection, low.connection)
        if by_hand and not has_delta:
            reason = tr(
                "The zero-sequence model of buried deltas, zigzags and the hand method: earth faults will differ."
            )
            self._omit(reason, unit)
        is_unit = any(generator.unit_transformer == unit.id for generator in self.study.generators)
        self._add(
            "trafo", unit, sn_mva=unit.mva, vn_hv_kv=unit.hv_kv, vn_lv_kv=unit.lv_kv, vk_percent=unit.uk_percent,
            vkr_percent=unit.ur_percent, shift_degree=30 * low.clock + unit.shift_deg, rn_ohm=neutral.real,
            xn_ohm=neutral.imag, mag0_percent=_OPEN_MAGNETISING_PERCENT, power_station_unit=is_unit,
            oltc=unit.on_load_taps, pt_percent=unit.unit_tap_percent, **values,
        )  # fmt: skip

    def _three_windings(self, unit: ThreeWindingTransformer) -> None:
        values = self._transformer_values(unit)
        for pair, side in PAIR_COLUMNS.items():
            values[f"vk_{side}_percent"], values[f"vkr_{side}_percent"] = unit.pair_percent(pair)
            values[f"vk0_{side}_percent"], values[f"vkr0_{side}_percent"] = unit.pair_percent(pair, zero_sequence=True)
            values[f"sn_{side}_mva"], values[f"vn_{side}_kv"] = (
                getattr(unit, f"{side}_mva"),
                getattr(unit, f"{side}_kv"),
            )
            if getattr(unit, f"{side}_neutral_r_ohm") or getattr(unit, f"{side}_neutral_x_ohm"):
                self._omit(tr("Neutral impedances of three-winding transformers: earth faults will differ."), unit)
        _, middle, low = unit.group.windings
        self._add("trafo3w", unit, shift_mv_degree=30 * middle.clock, shift_lv_degree=30 * low.clock, **values)

    def _sources(self) -> None:
        study = self.study
        for grid in study.grids:
            x0_x1 = grid.x0_x1 if grid.earthed else 1e9
            self._add(
                "ext_grid", grid, vm_pu=grid.voltage_pu, va_degree=grid.angle_deg, s_sc_max_mva=grid.sc_mva,
                s_sc_min_mva=grid.min_sc_mva or grid.sc_mva, rx_max=grid.r_x,
                rx_min=grid.r_x if grid.min_r_x is None else grid.min_r_x, x0x_max=x0_x1, x0x_min=x0_x1,
                r0x0_max=grid.r0_x0, r0x0_min=grid.r0_x0,
            )  # fmt: skip
        has_slack = bool(study.grids) or any(machine.control == "slack" for machine in study.generators)
        for machine in study.generators:
            if machine.earthed or machine.x2_pu not in (None, machine.x1_pu):
                self._omit(tr("Generators' X2, X0 and earthing: unbalanced faults will differ."), machine)
            low, high = (machine.mvar,) * 2 if machine.control == "power" else (machine.min_mvar, machine.max_mvar)
            if machine.control == "power":
                self.notes.add("assumed", tr("A fixed reactive output is written as two equal limits."), machine.id)
            self._add(
                "gen", machine, p_mw=machine.mw, vm_pu=machine.voltage_pu, sn_mva=machine.mva, vn_kv=machine.kv,
                min_q_mvar=low, max_q_mvar=high, xdss_pu=machine.x1_pu, cos_phi=machine.power_factor,
                rdss_ohm=machine.r_pu * machine.kv**2 / machine.mva, pg_percent=machine.voltage_range_percent,
                slack=machine.control == "slack" or (not has_slack and machine is study.generators[0]),
                power_station_trafo=self.rows[machine.unit_transformer][1] if machine.unit_transformer else None,
            )  # fmt: skip
        for item in study.inverters:
            self._add("sgen", item, p_mw=item.mw, q_mvar=item.mvar, sn_mva=item.mva, k=item.current_limit_pu)

    def _consumers(self) -> None:
        study = self.study
        ratios = motor_r_x(EquipmentTable(study)[Motor]).tolist() if study.motors else []
        for motor, r_x in zip(study.motors, ratios, strict=True):
            self._add(
                "motor", motor, pn_mech_mw=motor.mw * motor.count, loading_percent=motor.load_percent,
                cos_phi=motor.power_factor, cos_phi_n=motor.power_factor, efficiency_percent=motor.efficiency_percent,
                efficiency_n_percent=motor.efficiency_percent, lrc_pu=motor.locked_rotor_pu, vn_kv=motor.kv, rx=r_x,
            )  # fmt: skip
        for load in study.loads:
            self._add("load", load, p_mw=load.mw, q_mvar=load.mvar, type="wye" if load.earthed else "delta")
        for shunt in study.shunts:
            mvar = math.copysign(shunt.mvar, 1 if shunt.kind == "reactor" else -1)
            self._add("shunt", shunt, p_mw=shunt.loss_mw, q_mvar=mvar, vn_kv=shunt.kv or study.get(Bus, shunt.bus).kv)
            if shunt.earthed:
                self._omit(tr("The earthing of shunts."), shunt)

    def _switch(self, item: Switch | Device) -> None:
        kind = "DS" if isinstance(item, Switch) and item.kind == "disconnector" else "CB"
        bus, closed = self.rows[item.bus][1], is_closed(item)
        table, index = self.rows.get(item.branch or getattr(item, "to_bus", ""), ("", 0))
        if table in ("bus", *_SWITCHED):
            self._add("switch", item, bus=bus, element=index, et=_SWITCHED.get(table, "b"), type=kind, closed=closed)
            return
        self._omit(
            tr("Switches on equipment that pandapower cannot switch: an open one takes it out of service."), item
        )
        if table and not closed:
            self.tables[table][index]["closed" if table == "switch" else "in_service"] = False
