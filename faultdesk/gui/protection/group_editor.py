"""A device's setting groups, and the switching state in which each is used."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from faultdesk.gui.protection.rows import menu_button, row_of, stack_in
from faultdesk.gui.widgets.plain import menu_text, plain_label, tool_button
from faultdesk.gui.widgets.text_field import TextField
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Overcurrent
from faultdesk.model.editing.edits import put
from faultdesk.model.element import Device, Element
from faultdesk.model.study import Study
from faultdesk.protection.devices.group_edits import with_group, with_new_group, without_group
from faultdesk.protection.devices.wording import group_text
from faultdesk.protection.devices.zones import ZoneMap

_IN_A_MENU = 25


def offer_nearby(
    menu: QMenu, study: Study, device: Device, elements: Iterable[Element], first: Sequence[str]
) -> dict[str, QAction]:
    """An entry for each, the nearest at the top. Those further off go into further menus."""
    neighbours, steps, front = ZoneMap(study).neighbours, {device.bus: 0}, [device.bus]
    for node in front:
        for other in neighbours.get(node, ()):
            if other not in steps:
                steps[other] = steps[node] + 1
                front.append(other)

    def distance(item: Element) -> int:
        return min(steps.get(node, len(steps)) for node in (item.id, *item.branch_end, *item.terminals))

    names = [*first, *(item.id for item in sorted(elements, key=distance) if item.id != device.id)]
    actions = {}
    for count, name in enumerate(dict.fromkeys(names)):
        if count and not count % _IN_A_MENU:
            menu = menu.addMenu(tr("More"))
        actions[name] = menu.addAction(menu_text(name))
    return actions


class GroupEditor(QWidget):
    def __init__(self, bench: Workbench, device: Callable[[], Overcurrent]) -> None:
        super().__init__()
        self._bench, self._device = bench, device
        self.rows: list[_GroupRow] = []
        self.add_button = tool_button("mdi6.plus", tr("Add a setting group"), partial(self.edit, with_new_group))
        self._column = stack_in(
            self, row_of(plain_label(tr("Setting groups"), bold=True), None, self.add_button), margin=0
        )

    def show_groups(self) -> None:
        groups = self._device().groups
        while len(self.rows) < len(groups):
            self.rows.append(_GroupRow(self._bench, self._device, self.edit, len(self.rows)))
            self._column.addWidget(self.rows[-1])
        for position, row in enumerate(self.rows):
            row.setVisible(position < len(groups))
            if position < len(groups):
                row.name.show_text(groups[position].id)
                row.state.setText(group_text(groups[position]))

    def edit(self, change: Callable[[Overcurrent], Overcurrent]) -> None:
        text = tr("Change a setting of {name}", name=self._device().id)
        self._bench.edit(text, lambda study: put(study, change(self._device())))


class _GroupRow(QWidget):
    def __init__(
        self,
        bench: Workbench,
        device: Callable[[], Overcurrent],
        edit: Callable[[Callable[[Overcurrent], Overcurrent]], None],
        position: int,
    ) -> None:
        super().__init__()
        self._bench, self._device, self._edit, self._position = bench, device, edit, position
        self.name, self.state = TextField(), plain_label(wrap=True, muted=True)
        self.name.setAccessibleName(tr("Setting group"))
        self.name.entered.connect(lambda: self._change(id=self.name.text().strip()))
        self.when = menu_button("mdi6.electric-switch", tr("In use when"), self._fill_when)
        self.remove_button = tool_button(
            "mdi6.close",
            tr("Remove the group and its stages"),
            partial(edit, partial(without_group, position=position)),
        )
        stack_in(self, row_of(self.name, self.when, self.remove_button), self.state, margin=0)

    def set_state(self, name: str, closed: bool | None) -> None:
        when = {other: state for other, state in self._device().groups[self._position].when.items() if other != name}
        self._change(when=when if closed is None else when | {name: closed})

    def _change(self, **values: object) -> None:
        self._edit(lambda device: with_group(device, self._position, device.groups[self._position].changed(**values)))

    def _fill_when(self, menu: QMenu) -> None:
        study, device = self._bench.document.study, self._device()
        when = device.groups[self._position].when
        switchable: list[Element] = [
            *study.switches,
            *study.devices,
            *study.transformers,
            *study.three_winding_transformers,
        ]
        switchable += [*study.generators, *study.grids, *study.lines]
        for name, action in offer_nearby(menu, study, device, switchable, list(when)).items():
            states = QMenu(menu)
            choices = {True: tr("Closed"), False: tr("Stands open"), None: tr("Either")}
            for state, text in choices.items():
                choice = states.addAction(text, partial(self.set_state, name, state))
                choice.setCheckable(True)
                choice.setChecked(when.get(name) is state)
            action.setMenu(states)
