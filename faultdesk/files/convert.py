"""Imports and exports by the file's kind."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from faultdesk.files import study_file
from faultdesk.files.atomic import write_atomically
from faultdesk.files.notes import Imported, ImportNote
from faultdesk.files.routes.drawing import placed_as_on_map
from faultdesk.files.routes.features import MapFeatures
from faultdesk.files.routes.reader import is_map_file, read_map
from faultdesk.files.routes.sections import RouteOptions, map_sections
from faultdesk.files.suffixes import EXPORT_SUFFIXES, IMPORT_SUFFIXES, TABLE_SUFFIXES
from faultdesk.files.tables.decoding import decode_text
from faultdesk.files.tables.section_list import read_sections
from faultdesk.files.tables.section_rows import FeederOptions
from faultdesk.files.tables.section_table import find_section_table
from faultdesk.files.tables.sheets import CellGrid, read_sheets
from faultdesk.files.tables.table import Choices
from faultdesk.files.tables.workbook_in import is_study_workbook, read_workbook
from faultdesk.files.text import decode_unicode, read_bytes
from faultdesk.i18n import tr
from faultdesk.model.cases import Case
from faultdesk.model.checks import check_network
from faultdesk.model.problems import Problem, StudyError
from faultdesk.model.study import Study
from faultdesk.progress import Progress, no_progress

_MOST_PROBLEMS_LISTED = 20


@dataclass(frozen=True)
class ImportOptions:
    encoding: str | None = None
    choices: Choices = field(default_factory=Choices)
    feeder: FeederOptions = field(default_factory=FeederOptions)
    routes: RouteOptions = field(default_factory=RouteOptions)


def import_file(path: Path, options: ImportOptions | None = None, progress: Progress = no_progress) -> Imported:
    """The study, laid out, and the list of what was guessed, assumed and left out."""
    options, suffix = options or ImportOptions(), require_suffix(path, IMPORT_SUFFIXES)
    if suffix == ".fdesk":
        return Imported(study_file.load(path))
    if suffix in TABLE_SUFFIXES:
        return import_sheets(read_sheets(path, options.encoding), options, progress)
    if is_map_file(path):
        return import_map(read_map(path, options.encoding), options, progress)
    imported = _read_network(path, suffix, options.encoding, lambda share: progress(share / 2))
    return finished(imported, lambda share: progress(0.5 + share / 2))


def import_sheets(sheets: Sequence[CellGrid], options: ImportOptions, progress: Progress = no_progress) -> Imported:
    if options.choices.sheet is None and is_study_workbook(sheets):
        # It must come back unchanged, so what it does not place is placed when it is shown.
        return _with_problems(read_workbook(sheets, options.choices.decimal, progress))
    table = find_section_table(sheets, options.choices)
    imported = read_sections(table, options.feeder)
    others = [sheet.name for sheet in sheets if sheet is not table.sheet and any(map(any, sheet.rows))]
    unused = [ImportNote("left-out", tr("Sheet “{sheet}” is not used.", sheet=name)) for name in others]
    return finished(replace(imported, notes=(*imported.notes, *unused)), progress)


def import_map(found: MapFeatures, options: ImportOptions, progress: Progress = no_progress) -> Imported:
    sections = map_sections(found, options.routes, options.feeder)
    imported = sections.read(sections.table(options.choices), options.feeder)
    return finished(replace(imported, study=placed_as_on_map(imported.study, imported.coordinates)), progress)


def finished(imported: Imported, progress: Progress = no_progress) -> Imported:
    from faultdesk.diagram.layout import complete, from_coordinates

    study = imported.study
    if len(set(imported.coordinates.values())) > 1 and study.drawing is None:
        study = from_coordinates(study, imported.coordinates, progress)
    else:
        study = complete(study, progress)
    return _with_problems(replace(imported, study=study))


def _with_problems(imported: Imported) -> Imported:
    problems = check_network(imported.study)[:_MOST_PROBLEMS_LISTED]
    return replace(imported, notes=(*imported.notes, *(ImportNote("to-mend", str(problem)) for problem in problems)))


def _read_network(path: Path, suffix: str, encoding: str | None, progress: Progress) -> Imported:
    if suffix == ".dss":
        from faultdesk.files.opendss.reading.reader import read_opendss

        return read_opendss(path, encoding, progress)
    if suffix == ".json":
        from faultdesk.files.pandapower.reader import read_pandapower
        from faultdesk.files.powerfactory.tables import is_dgs_json

        data = read_bytes(path)
        if not is_dgs_json(data):
            return read_pandapower(decode_text(data, encoding)[0] if encoding else decode_unicode(data), progress)
    notes = []

    def text_of(source: Path) -> str:
        text, guess = decode_text(read_bytes(source), encoding)
        notes.extend([ImportNote("guessed", guess)] if guess else [])
        return text

    if suffix == ".m":
        from faultdesk.files.matpower.reader import read_matpower

        imported = read_matpower(text_of(path), progress)
    elif suffix in (".dgs", ".json"):
        from faultdesk.files.powerfactory.reader import read_dgs

        imported = read_dgs(text_of(path), progress)
    else:
        from faultdesk.files.psse.reader import read_psse

        raw = path if suffix == ".raw" else _beside(path, ".raw") or path.with_suffix(".raw")
        raw_text, seq = text_of(raw), path if suffix == ".seq" else _beside(path, ".seq")
        if seq:
            notes.append(ImportNote("guessed", tr("Sequence data come from “{name}”.", name=seq.name)))
        else:
            notes.append(
                ImportNote("guessed", tr("There is no “{name}” beside it.", name=path.with_suffix(".seq").name))
            )
        imported = read_psse(raw_text, text_of(seq) if seq else None, path.stem, progress)
    return replace(imported, notes=(*notes, *imported.notes))


def _beside(path: Path, suffix: str) -> Path | None:
    return next((other for s in (suffix, suffix.upper()) if (other := path.with_suffix(s)).is_file()), None)


def export_file(study: Study, path: Path, case: Case | None = None) -> tuple[ImportNote, ...]:
    """Write the study, and list what the format cannot hold. An OpenDSS script holds `case`, or the first one."""
    suffix = require_suffix(path, EXPORT_SUFFIXES)
    if suffix == ".fdesk":
        study_file.save(study, path)
    elif suffix == ".xlsx":
        from faultdesk.files.tables.workbook_out import workbook_bytes

        write_atomically(path, workbook_bytes(study))
    elif suffix == ".json":
        from faultdesk.files.pandapower.writer import pandapower_json

        exported = pandapower_json(study)
        write_atomically(path, exported.text.encode())
        return exported.notes
    elif suffix == ".dss":
        from faultdesk.files.opendss.writer import opendss_script

        chosen = case or next(iter(study.cases), None)
        exported = opendss_script(study, chosen)
        write_atomically(path, exported.text.encode())
        others = tuple(other.id for other in study.cases if chosen and other.id != chosen.id)
        text = tr("The other cases: a script holds one, and this is “{name}”.", name=chosen.id if chosen else "")
        return (*exported.notes, *([ImportNote("left-out", text, others)] if others else []))
    else:
        from faultdesk.files.diagram_export import export_diagram

        export_diagram(study, path, case=case)
    return ()


def require_suffix(path: Path, known: Sequence[str]) -> str:
    if path.suffix.lower() not in known:
        message = tr(
            "The kind of “{name}” is not known here. Use one of: {kinds}.", name=path.name, kinds=" ".join(known)
        )
        raise StudyError(Problem("format", message))
    return path.suffix.lower()
