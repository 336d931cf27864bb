"""One fault at a time, solved in full at each step. It shares only the case solver with the product's check."""

import cmath
import math
from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from faultdesk.model.cases import Fault
from faultdesk.solver.solve import Solver
from tests.protection.distance.plain_relay import distance_times
from tests.protection.unit.plain_relays import unit_times

FORMULAS = {"iec-si": (0.14, 0.02, 13.5), "iec-vi": (13.5, 1, 47.3), "iec-ei": (80, 2, 80)}
TURN = cmath.exp(2j * math.pi / 3)


def sequences(abc):
    a, b, c = abc
    return (a + b + c) / 3, (a + TURN * b + TURN**2 * c) / 3, (a + TURN**2 * b + TURN * c) / 3


def stage_s(stage, amps):
    if amps <= stage.pickup_a * (1 + 1e-9):
        return math.inf
    if stage.delay_s is not None:
        return stage.delay_s
    a, power, _ = FORMULAS[stage.curve]
    return stage.tms * a / ((amps / stage.pickup_a) ** power - 1)


def on_points(points, multiple):
    if multiple < points[0][0]:
        return math.inf
    return math.exp(np.interp(math.log(multiple), *np.log(points).T))


def fuse_s(study, fuse, amps):
    curve = next(curve for curve in study.curves if curve.id == fuse.curve)
    multiple = amps / fuse.rating_a
    melting_s = on_points(curve.points, multiple) / max(1, multiple / curve.points[-1][0]) ** 2
    return melting_s, max(melting_s, on_points(curve.clearing_points, multiple))


def stage_amps(device, name, stage, abc, kv, kv_before):
    """Zero where its direction holds it back."""
    (i0, _, i2), (v0, v1, v2) = sequences(abc), sequences(kv)
    if name.startswith("earth"):
        amps, current, reference, angle = 3 * abs(i0), i0, -v0, device.earth_angle_deg
    elif name == "negative":
        amps, current, reference, angle = abs(i2), i2, -v2, device.phase_angle_deg
    else:
        amps, before = max(abs(abc)), sequences(kv_before)[1]
        current = sum(value * TURN**k for k, value in enumerate(abc) if abs(value) > amps * (1 - 1e-6))
        reference, angle = before if abs(v1) < 0.05 * abs(before) else v1, device.phase_angle_deg
    direction = device.direction if stage.direction == "device" else stage.direction
    if direction == "none" or not amps:
        return amps
    lag = math.degrees(cmath.phase(reference / current)) if current else 0
    return amps if (math.cos(math.radians(lag - angle)) > 0) == (direction == "forward") else 0.0


def wiring(study, switching):
    """Buses and equipment, joined at their closed ends. Each edge lists the devices on it."""
    graph = nx.Graph()
    for item in study.all_elements():
        closed = switching.get(item.id, getattr(item, "closed", True) and getattr(item, "in_service", True))
        for bus in item.terminals if closed else ():
            devices = [device for device in study.devices if (device.branch, device.bus) == (item.id, bus)]
            if all(switching.get(device.id, device.closed) for device in devices):
                graph.add_edge(item.id, bus, devices=devices)
    return graph


def looks_ahead_only(device):
    only_zones = getattr(device, "distance", ()) and not any(device.stage_lists.values())
    return only_zones or getattr(device, "direction", "") == "forward"


def right_devices(study, case):
    """Those around the fault. A relay that only looks into its branch leaves the bus behind it to the next one."""
    graph, place = wiring(study, case.switching), case.faults[0].places[0]
    inside, right = [place], set()
    for node in inside:
        for other, edge in graph[node].items():
            right.update(device.id for device in edge["devices"])
            stops = [d for d in edge["devices"] if d.branch == node or not looks_ahead_only(d)]
            if not stops and other not in inside:
                inside.append(other)
    return right


@dataclass
class Played:
    fed_s: float = 0.0
    cleared: bool = False
    left_open: set = field(default_factory=set)
    opened: set = field(default_factory=set)
    """Apart from fast shots."""
    i2t: dict = field(default_factory=dict)
    """Of each line."""
    last_a: float = 0.0


def play(study, case, solver=None):
    solver, played, place = solver or Solver(study), Played(), case.faults[0].places[0]
    relays = [device for device in study.devices if hasattr(device, "stage_lists")]
    stages = {
        (d.id, name, k): (d, s) for d in relays for name, held in d.stage_lists.items() for k, s in enumerate(held)
    }
    travel, heat, arc, trips = dict.fromkeys(stages, 0.0), {}, {}, dict.fromkeys((d.id for d in relays), 0)
    due, now_s, solved, blown = {}, 0.0, {}, {}
    for _ in range(200):
        whole = {name for name in played.left_open if len(blown.get(name, "abc")) == 3}
        switching = case.switching | dict.fromkeys(whole, False)
        poles = [(study.elements[name], phase) for name in blown.keys() - whole for phase in blown[name]]
        openings = tuple(Fault(type="open", phases=phase, branch=f.branch, bus=f.bus) for f, phase in poles)
        graph = wiring(study, switching)
        joined = nx.node_connected_component(graph, place) if place in graph else set()
        fed = any(source.id in joined for source in (*study.grids, *study.generators))
        if (state := (frozenset(whole), openings)) not in solved:
            solved[state] = [
                solver.solve(case.changed(switching=switching, faults=faults))
                for faults in (case.faults + openings, ())
            ]
        result, before = solved[state]
        played.last_a = max(abs(result.faults[0].amps))
        fed = fed and (not openings or played.last_a > 1)
        times, seen = {}, {}
        for key, (device, stage) in (item for item in stages.items() if item[1][1]):
            abc, kv = result.amps(device.branch, device.bus), result.bus_kv(device.bus)
            seen[key] = stage_amps(device, key[1], stage, abc, kv, before.bus_kv(device.bus))
            is_over = key[1].endswith("_fast") and trips[device.id] >= device.fast_shots
            times[key] = math.inf if is_over else stage_s(stage, seen[key])
        for key, time_s in distance_times(study, result, before).items():
            stages.setdefault(key, (study.elements[key[0]], None))
            travel.setdefault(key, 0.0)
            times[key] = max(time_s, 1e-12)
        sends = {}
        for key, time_s, targets in unit_times(study, result, {name for name in due if due[name][1] != "close"}):
            stages.setdefault(key, (study.elements[key[0]], None))
            times[key], sends[key] = time_s, targets if travel.setdefault(key, 0.0) < 1 - 1e-9 else ()
        fuses = {
            (f.id, phase): fuse_s(study, f, abs(amps))
            for f in study.fuses
            for phase, amps in zip("abc", result.amps(f.branch, f.bus), strict=True)
            if phase not in blown.get(f.id, "")
        }
        left = {
            key: (1 - travel[key]) * time_s
            for key, time_s in times.items()
            if time_s < math.inf and sends.get(key, key[0] not in due)
        }
        for name, (melting_s, clearing_s) in fuses.items():
            if heat.get(name, 0) < 1 - 1e-9:
                left[name] = (1 - heat.get(name, 0)) * melting_s
            else:
                left[name] = 0 if melting_s == math.inf else max(0, 1 - arc[name]) * clearing_s
        span_s = min([*left.values(), *(at_s - now_s for at_s, _ in due.values())], default=math.inf)
        if span_s == math.inf:
            played.cleared = not fed
            return played
        now_s, played.fed_s = now_s + span_s, played.fed_s + span_s * fed
        for line in study.lines:
            amps = max(max(abs(result.amps(line.id, bus))) for bus in line.terminals)
            played.i2t[line.id] = played.i2t.get(line.id, 0) + amps**2 * span_s
        for key, (_, stage) in stages.items():
            if times[key] < math.inf:
                travel[key] = min(1, travel[key] + span_s / times[key])
            elif stage and stage.reset == "inverse":
                restraint = max(0, 1 - (seen[key] / stage.pickup_a) ** 2)
                travel[key] = max(0, travel[key] - span_s * restraint / (stage.tms * FORMULAS[stage.curve][2]))
            else:
                travel[key] = 0
        for name, (melting_s, clearing_s) in fuses.items():
            if heat.get(name, 0) >= 1 - 1e-9 and left[name] <= span_s + 1e-9:
                blown[name[0]] = blown.get(name[0], "") + name[1]
                played.left_open.add(name[0])
                played.opened.add(name[0])
            elif melting_s < math.inf:
                heat[name], arc[name] = heat.get(name, 0) + span_s / melting_s, arc.get(name, 0) + span_s / clearing_s
            else:
                kept = math.exp(-span_s / study.elements[name[0]].cooling_s)
                heat[name], arc[name] = heat.get(name, 0) * kept, arc.get(name, 0) * kept
        for key, left_s in left.items():
            if key in sends and left_s <= span_s + 1e-9:
                for name in (name for name in sends[key] if name not in due and name not in played.left_open):
                    if switching.get(name, True):
                        due[name], trips[name] = (now_s + study.elements[name].breaker_s, "open"), math.inf
                        played.opened.add(name)
            elif key in stages and left_s <= span_s + 1e-9 and key[0] not in due:
                due[key[0]] = now_s + stages[key][0].breaker_s, "open"
                if not key[1].endswith("_fast"):
                    played.opened.add(key[0])
        for name, (at_s, action) in list(due.items()):
            if at_s <= now_s + 1e-9:
                device = study.elements[name]
                del due[name]
                if name in case.failed_breakers:
                    due[name] = math.inf, "stuck"
                elif action == "open":
                    played.left_open.add(name)
                    trips[name] += 1
                    if trips[name] < device.shots:
                        due[name] = now_s + device.dead_time_s(trips[name]), "close"
                else:
                    played.left_open.remove(name)
                    if device in study.reclosers:
                        travel.update({key: 0.0 for key in stages if key[0] == name})
    raise AssertionError("the sequence never ends")
