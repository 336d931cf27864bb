"""Adds the protection panels, editors and commands to the window."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from faultdesk.gui.canvas.target import Target
from faultdesk.gui.protection import factories
from faultdesk.gui.protection.commands import show_curves, toggle_breaker
from faultdesk.gui.protection.marking import mark_protected
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.distance import DISTANCE_FIELDS
from faultdesk.model.devices.kinds import STAGE_FIELDS, Fuse, Overcurrent, Recloser, Relay, Sectionaliser
from faultdesk.model.devices.rules import is_place
from faultdesk.model.devices.unit import UNIT_FIELDS
from faultdesk.model.element import Device
from faultdesk.model.equipment.sources import Generator
from faultdesk.model.study import Study

_WORKSPACE_PX, _TABLES_PX = 920, 780


def install(bench: Workbench) -> None:
    add = partial(bench.add_dock, menu="protection")
    curves = partial(factories.curves_panel, bench)
    icon = "mdi6.chart-bell-curve-cumulative"
    add("curves", tr("Protection"), curves, "wide", shortcut="Ctrl+T", icon=icon, size=_WORKSPACE_PX, toolbar=True)
    settings = partial(factories.settings_panel, bench)
    add(
        "settings",
        tr("Settings flow"),
        settings,
        "wide",
        shortcut="Ctrl+G",
        icon="mdi6.stairs",
        size=_TABLES_PX,
        toolbar=True,
    )
    sequence = partial(factories.sequence_panel, bench)
    add("sequence", tr("Sequence of operation"), sequence, shortcut="Alt+3", icon="mdi6.timeline-clock", size=260)
    library = partial(factories.library_panel, bench)
    add("library", tr("Device library"), library, "wide", shortcut="Alt+4", icon="mdi6.bookshelf", size=_TABLES_PX)
    _add_settings_switch(bench)

    for kind in (Relay, Recloser):
        bench.add_editor(kind, partial(factories.model_chooser, bench), above=True)
    stages = partial(factories.overcurrent_editor, bench)
    bench.add_editor(Relay, stages, hides=STAGE_FIELDS)
    bench.add_editor(Relay, partial(factories.distance_editor, bench), hides=DISTANCE_FIELDS)
    bench.add_editor(Relay, partial(factories.unit_editor, bench), hides=UNIT_FIELDS)
    bench.add_editor(Recloser, stages, hides=STAGE_FIELDS)
    fuse_fields = ("rating_a", "curve", "voltage_kv", "min_breaking_a")
    bench.add_editor(Fuse, partial(factories.fuse_editor, bench), hides=fuse_fields, above=True)
    bench.add_editor(Sectionaliser, partial(factories.sectionaliser_editor, bench))

    bench.document.completers.append(_with_library_copies)
    bench.add_context_entries(partial(add_context_entries, bench))
    bench.canvas.plot_requested.connect(partial(show_curves, bench))


def _add_settings_switch(bench: Workbench) -> None:
    text = tr("Settings on the drawing")

    def switch() -> None:
        bench.edit(text, lambda study: study.replace(settings_on_drawing=not study.settings_on_drawing))

    action = bench.add_action("protection", text, switch, "Alt+2", checked=bench.document.study.settings_on_drawing)
    for signal in (bench.document.changed, bench.document.replaced):
        signal.connect(lambda *_: action.setChecked(bench.document.study.settings_on_drawing))


def _with_library_copies(before: Study, after: Study) -> Study:
    """However a device was placed or changed, the library's curves that it uses go into the study with it."""
    known = set(map(id, before.devices))
    if changed := [device for device in after.devices if id(device) not in known]:
        from faultdesk.protection.devices.library import with_copies

        return with_copies(after, changed)
    return after


def add_context_entries(bench: Workbench, menu: QMenu, target: Target) -> None:
    document = bench.document
    element = document.study.elements.get(target.element_id)
    if (
        document.study.devices
        and element
        and (is_place(element) or isinstance(element, Generator))
        and target.fault is None
    ):
        marked = element.id in document.study.protection.protected_by_others
        action = menu.addAction(tr("Protected by others"), partial(mark_protected, bench, [element.id], not marked))
        action.setCheckable(True)
        action.setChecked(marked)
    if not document.study.devices or not (isinstance(element, Device) or target.fault is not None):
        return

    def add(text: str, handler: Callable[[], object]) -> None:
        def run() -> None:
            document.select([element.id] if element and target.fault is None else (), target.fault)
            handler()

        menu.addAction(text, run)

    menu.addSeparator()
    add(tr("Show the curves back to the source"), partial(show_curves, bench))
    if target.fault is not None:
        add(tr("Replay the sequence of operation"), partial(bench.show_dock, "sequence"))
    elif isinstance(element, Overcurrent):
        add(tr("Calculate its settings"), partial(bench.show_dock, "settings"))
        if case := document.active_case:
            text = tr("Let its breaker open again") if element.id in case.failed_breakers else tr("Fail its breaker")
            add(text, partial(toggle_breaker, bench, element.id))
