"""Reads an OpenDSS script, and the files that it redirects to, into a study."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from faultdesk.files.importing.row import refusal
from faultdesk.files.notes import Imported, ImportNote
from faultdesk.files.opendss.reading import names, words
from faultdesk.files.opendss.reading.commands import Interpreter, blaming
from faultdesk.files.opendss.reading.conversion import Conversion
from faultdesk.files.opendss.reading.devices import DeviceConverter
from faultdesk.files.opendss.reading.lines import LineConverter
from faultdesk.files.opendss.reading.objects import DssCircuit, DssObject
from faultdesk.files.opendss.reading.one_port_objects import DssLoad, Starred
from faultdesk.files.opendss.reading.shunts import add_load, add_shunt
from faultdesk.files.opendss.reading.sources import add_machine, add_voltage_sources
from faultdesk.files.opendss.reading.switching import add_switches, faults_of, follow_switch_controls
from faultdesk.files.opendss.reading.transformer_objects import RegulatorControl
from faultdesk.files.opendss.reading.transformers import TransformerConverter
from faultdesk.files.opendss.reading.wiring import Passive
from faultdesk.i18n import tr
from faultdesk.model.cases import MOST_FAULTS_IN_A_CASE, Case, Fault
from faultdesk.model.validation import build
from faultdesk.progress import Progress, no_progress

_LINES_BETWEEN_REPORTS = 500
_HIGHEST_POWER_HZ = 61


def read_opendss(path: Path, encoding: str | None = None, progress: Progress = no_progress) -> Imported:
    script = Interpreter(path, encoding, _reporter(progress))
    circuit = script.circuit
    if not circuit.name:
        message = tr(
            "“{name}” has no “New Circuit”. Choose the master file, which redirects to the others.", name=path.name
        )
        raise refusal(message, "empty")
    for note in script.notes.all():
        circuit.notes.add(note.kind, note.text, *note.elements)
    with blaming(path.name):
        conversion = Conversion(circuit, _frequency_hz(circuit))
        _list_omissions(circuit, conversion.hz)
        follow_switch_controls(conversion)
        progress(0.6)
        source_pu = add_voltage_sources(conversion)
        lines, devices = LineConverter(conversion), DeviceConverter(conversion)
        TransformerConverter(conversion, lines).add_all()
        lines.add_all()
        progress(0.8)
        faults = _add_one_ports(conversion)
        for item in (item for kind in ("relay", "recloser", "fuse") for item in circuit.objects[kind].values()):
            with blaming(f"{item.where}: {item.label}"):
                devices.add(item)
        cases = _cases(conversion, faults + add_switches(conversion), source_pu)
        conversion.mark_doubted_earthing()
        imported = conversion.builder.finish()
    study = imported.study.replace(
        line_constructions=tuple(lines.constructions.values()), curves=tuple(devices.curves.values()), cases=cases
    )
    return replace(imported, study=study, notes=_with_ids(imported.notes, conversion))


def _with_ids(notes: Sequence[ImportNote], conversion: Conversion) -> tuple[ImportNote, ...]:
    """What is in the study goes by its name there, so that a click on the note selects it."""
    ids = {item.label: next(iter(ends.values()))[0] for item, ends in conversion.placed.items()}
    for control in conversion.circuit.all("regcontrol", RegulatorControl):
        if (unit := control.regulated()) and unit.label in ids:
            ids[control.label] = ids[unit.label]
    return tuple(
        replace(note, elements=tuple(dict.fromkeys(ids.get(name, name) for name in note.elements))) for note in notes
    )


def _reporter(progress: Progress) -> Callable[[], None]:
    """The length of a script is not known until its last redirect is read."""
    lines = count()

    def report() -> None:
        if (done := next(lines)) % _LINES_BETWEEN_REPORTS == 0:
            progress(0.5 * done / (done + 10_000))

    return report


def _frequency_hz(circuit: DssCircuit) -> float:
    source, solved_at = circuit.objects["vsource"]["source"], circuit.option("frequency", 0)
    stated = [source.values.get("frequency"), circuit.options.get("basefrequency"), source.values.get("basefreq")]
    if hz := next((words.number(text) for text in stated if text), solved_at if solved_at < _HIGHEST_POWER_HZ else 0):
        return hz
    circuit.notes.add("assumed", tr("The script gives no frequency, so it is OpenDSS's 60 Hz."))
    return 60.0


def _list_omissions(circuit: DssCircuit, hz: float) -> None:
    for kind, named in circuit.objects.items():
        labels = [item.label for item in named.values() if item.enabled]
        if not labels or kind in names.PROPERTIES:
            continue
        if kind == "capcontrol":
            circuit.notes.add(
                "left-out", tr("Capacitor controls. Capacitors stay as the script switches them."), *labels
            )
        elif kind in names.HARMLESS_CLASSES:
            circuit.notes.add("left-out", tr("Meters, shapes and controls, which carry no current."), *labels)
        else:
            circuit.notes.add("to-mend", tr("FaultDesk has no model of these, so results will differ."), *labels)
    if unlike := [item.label for item in circuit.objects["reactor"].values() if _has_own_z2(item)]:
        circuit.notes.add("to-mend", tr("These reactors' Z2 was taken as their Z1. Results will differ."), *unlike)
    for item in (item for kind in ("vsource", "transformer", "autotrans") for item in circuit.objects[kind].values()):
        if {item.number("basefreq", hz), item.number("frequency", hz)} != {hz}:
            text = tr("These have another frequency than the circuit, which was passed over. Results will differ.")
            circuit.notes.add("to-mend", text, item.label)
    if words.flag(circuit.options.get("longlinecorrection", "")):
        circuit.notes.add("to-mend", tr("The long-line correction was left out: each line is one pi section."))
    if circuit.option("year", 0) > 1 or circuit.options.get("loadmodel", "").lower().startswith("a"):
        circuit.notes.add(
            "left-out", tr("Load growth and the option LoadModel: each load is as its own line gives it.")
        )


def _has_own_z2(reactor: DssObject) -> bool:
    return "z2" in reactor.values and words.pair(reactor.text("z2")) != words.pair(reactor.text("z1"))


def _add_one_ports(conversion: Conversion) -> list[Fault]:
    wiring, faults = conversion.wiring, list[Fault]()
    for item in wiring.ends:
        if item in wiring.series or item in wiring.earthing_items:
            continue
        with blaming(f"{item.where}: {item.label}"):
            if isinstance(item, DssLoad):
                add_load(conversion, item)
            elif isinstance(item, Starred):
                add_machine(conversion, item)
            elif isinstance(item, Passive):
                add_shunt(conversion, item)
            elif item.kind == "fault":
                faults += faults_of(conversion, item)
    return faults


def _cases(conversion: Conversion, faults: list[Fault], source_pu: float) -> tuple[Case, ...]:
    if len(faults) > MOST_FAULTS_IN_A_CASE:
        text = tr("The script's faults, since a case holds at most {count}.", count=MOST_FAULTS_IN_A_CASE)
        conversion.circuit.notes.add("left-out", text)
        return ()
    values = {"id": tr("The script's faults"), "faults": tuple(faults), "prefault_pu": round(source_pu, 6) or 1.0}
    has_loads = bool(conversion.circuit.objects["load"])
    return (build(Case, values | {"loads": has_loads}),) if faults else ()
