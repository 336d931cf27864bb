"""COMTRADE records calculated from known phasors."""

import json

import numpy as np

from faultdesk.cli import main
from faultdesk.files.comtrade.reader import read_recording
from faultdesk.resource_files import resource_path
from faultdesk.studies.location.choices import choose_bay
from faultdesk.studies.location.measurement import measure
from faultdesk.studies.location.recorder import Recorder

BALANCED = np.exp(-2j * np.pi / 3 * np.arange(3))
LOAD, OFF = 100 * BALANCED * np.exp(-0.4j), np.zeros(3)
RECORDER = Recorder("R", 20, 50, phase_pickup_a=480, earth_pickup_a=60)
EXAMPLE = resource_path("examples", "feeder-protection.fdesk")


def fault(kind, phases, amps, load=LOAD):
    """Currents of this size that lag their voltage by 70°, on top of the load."""
    inside = np.array([phase in (phases or "abc") for phase in "abc"])
    drawn = BALANCED * inside
    if kind == "ll":
        drawn = (drawn - drawn.sum() / 2) * inside / 0.75**0.5
    return load + amps * drawn * np.exp(-1.22j)


def waves(times, states, hertz=50.0, dc_s=0.03):
    """`states` are (start, three phasors). The current is continuous at each start, except when it is switched off."""
    values = np.zeros((3, len(times)))
    for start, phasors in states:
        after = times >= start
        wave = 2**0.5 * (np.asarray(phasors)[:, None] * np.exp(2j * np.pi * hertz * times[after])).real
        if start and dc_s and np.any(phasors) and np.abs(phasors).max() > 500:
            wave += (values[:, after][:, :1] - wave[:, :1]) * np.exp((start - times[after]) / dc_s)
        values[:, after] = wave
    return values


def write(folder, values, names=("IA", "IB", "IC"), units=None, rates=None, tail="1,1,P", fields=None, step=0.5):
    """An ASCII record at 1000 Hz unless `rates` says otherwise. NaN is written as a missing sample."""
    count = len(names)
    units, fields, rates = units or ["A"] * count, fields or [""] * count, rates or [(1000, values.shape[1])]
    lines = ["Station,Relay,1999", f"{count},{count}A,0D"]
    for k, (name, field, unit) in enumerate(zip(names, fields, units, strict=True)):
        lines.append(f"{k + 1},{name},{field},,{unit},{step},0,0,-99998,99998,{tail}")
    lines += ["50", str(len(rates)), *(f"{hertz},{last}" for hertz, last in rates)]
    lines += ["01/02/2024,10:00:00.000000"] * 2 + ["ASCII", "1"]
    (folder / "record.cfg").write_text("\n".join(lines) + "\n", encoding="utf-8")
    counts = np.nan_to_num(np.round(values / step), nan=99999).astype(int).T
    (folder / "record.dat").write_text("".join(f"{k + 1},,{','.join(map(str, row))}\n" for k, row in enumerate(counts)))
    return folder / "record.cfg"


def simple(kind="slg", phases="b", amps=900):
    """300 ms at 1000 Hz, with a fault from 100 ms to 200 ms."""
    return waves(np.arange(300) / 1000, [(0, LOAD), (0.1, fault(kind, phases, amps)), (0.2, OFF)])


def measured(path, recorder=RECORDER):
    recording = read_recording(path)
    return measure(recording, choose_bay(recording, recorder), recorder)


def located(capsys, path, *options, study=EXAMPLE, relay="Incomer"):
    assert main(["locate", str(study), "--relay", relay, "--record", str(path), "--json", *options]) == 0
    return json.loads(capsys.readouterr().out)
