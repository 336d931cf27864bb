"""A branched feeder and a record of a fault on it."""

import numpy as np

from faultdesk.model.devices.kinds import Relay, Sectionaliser, Stage
from faultdesk.model.editing.edits import put
from tests.solver.support import line, network


def relay(name, branch, bus):
    stages = (Stage(curve="iec-si", pickup_a=200, tms=0.1),)
    return Relay(id=name, branch=branch, bus=bus, ct_primary_a=400, ct_secondary_a=5, phase=stages)


def branched_feeder():
    """A 2 km trunk, then three 4 km spurs. The second spur is drawn towards the source."""
    lines = [line("Trunk", "S", "J"), line("North", "J", "N", 4), line("East", "E", "J", 4), line("West", "J", "W", 4)]
    devices = [
        relay("R", "Trunk", "S"),
        relay("R north", "North", "J"),
        Sectionaliser(id="Sec", branch="East", bus="J", pickup_a=100),
    ]
    return put(network(["S", "J", "N", "E", "W", "Other"], *lines, line("Neighbour", "S", "Other", 9)), *devices)


def write_record(folder, amps, kv, load_amps=80.0, binary=False):
    """Three cycles of load, five of fault with a DC offset, then nothing; in secondary values of a 400/5 CT."""
    times = np.arange(400) / 2000
    turning = np.sqrt(2) * np.exp(2j * np.pi * 50 * times)
    balanced = np.exp(-2j * np.pi / 3 * np.arange(3))
    during, after = (times >= 0.06) & (times < 0.16), times >= 0.16
    rows = []
    for before, fault in zip(load_amps * balanced, amps, strict=True):
        offset = -((fault - before) * turning[120]).real * np.exp(-np.maximum(times - 0.06, 0) / 0.03)
        rows.append(np.where(during, (fault * turning).real + offset, (before * turning).real) * ~after / 80 / 0.01)
    rows += [
        (np.where(during, fault, before) * turning).real / 0.001
        for before, fault in zip(11.547 * balanced, kv, strict=True)
    ]
    channels = [f"{k + 1},I{p},{p},,A,0.01,0,0,-32767,32767,400,5,S" for k, p in enumerate("ABC")]
    channels += [f"{k + 4},UL{k + 1},,,kV,0.001,0,0,-32767,32767,20,0.1,P" for k in range(3)]
    stamp = "01/02/2024,10:00:00.000000"
    header = [
        "Substation,Relay,1999",
        "6,6A,0D",
        *channels,
        "50",
        "1",
        "2000,400",
        stamp,
        stamp,
        "BINARY" if binary else "ASCII",
        "1",
    ]
    (folder / "trip.cfg").write_text("\n".join(header) + "\n")
    counts = np.round(rows).astype(int).T
    if binary:
        data = b"".join(
            np.array([k + 1, 500 * k], "<u4").tobytes() + row.astype("<i2").tobytes() for k, row in enumerate(counts)
        )
    else:
        data = "".join(",".join(map(str, [k + 1, 500 * k, *row])) + "\n" for k, row in enumerate(counts)).encode()
    (folder / "trip.dat").write_bytes(data)
    return folder / "trip.cfg"
