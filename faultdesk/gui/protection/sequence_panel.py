"""The sequence of operation of the active case, replayed on the drawing."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QMenu, QSplitter

from faultdesk.charts.timeline import Timeline
from faultdesk.diagram.overlays.overlay import Overlay
from faultdesk.diagram.overlays.protection import replay_overlay
from faultdesk.graphics.display_options import format_seconds
from faultdesk.gui.panels.background_panel import BackgroundPanel
from faultdesk.gui.protection.rows import menu_button, row_of, stack_in, whole_choice_box
from faultdesk.gui.protection.sentence_table import SentenceTable
from faultdesk.gui.protection.timeline_view import SLIDER_STEPS, TimelineView
from faultdesk.gui.theme import icon
from faultdesk.gui.widgets.plain import menu_text, plain_label, tool_button
from faultdesk.gui.workbench import Workbench
from faultdesk.i18n import tr
from faultdesk.model.devices.kinds import Fuse
from faultdesk.model.editing.edits import put_case
from faultdesk.model.study import Study
from faultdesk.progress import Progress
from faultdesk.protection.sequence.one_case import operate
from faultdesk.protection.sequence.operation import Operation, Outcome
from faultdesk.report.sections.protection_tables import events_table

_OUTCOME_COLOURS: dict[Outcome, str] = {
    "restored": "ok",
    "fuse_blown": "warning",
    "locked_out": "warning",
    "not_cleared": "fault",
}
_MOST_OFFERED = 25
_FRAME_MS, _REPLAY_MS = 50, 10_000


class SequencePanel(BackgroundPanel[Operation]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "sequence", tr("Stepping through the sequence"))
        self.time_s = 0.0
        self.nature = whole_choice_box({False: tr("Permanent fault"), True: tr("Temporary fault")})
        self.nature.edited.connect(lambda temporary: self._change_case(temporary=temporary))
        self.breakers = menu_button("mdi6.electric-switch-closed", tr("Fail a breaker"), self._fill_breakers)
        self.play_button = tool_button("mdi6.play", tr("Play or pause"), self.toggle_play)
        self.back_button = tool_button("mdi6.skip-previous", tr("Previous event"), partial(self.step, -1))
        self.next_button = tool_button("mdi6.skip-next", tr("Next event"), partial(self.step, 1))
        self.clock = plain_label(bold=True)
        self.clock.setMinimumWidth(self.clock.fontMetrics().horizontalAdvance("000.000 s"))
        self.view, self.events = TimelineView(), SentenceTable(bench, "sequence")
        self.view.moved.connect(self._show_time)
        self.view.slider.sliderPressed.connect(partial(self._set_playing, False))
        self.events.row_chosen.connect(self._go_to_event)
        self._player = QTimer(self, interval=_FRAME_MS)
        self._player.timeout.connect(self._play_on)
        split = QSplitter()
        split.addWidget(self.view)
        split.addWidget(self.events)
        split.setSizes([480, 420])
        split.setChildrenCollapsible(False)
        self._transport = (self.back_button, self.play_button, self.next_button)
        top = row_of(*self._transport, self.clock, None, self.nature, self.breakers, self.run_button)
        stack_in(self, top, self.status, split, grows=split)
        bench.display_changed.connect(self.draw)
        self.show_nothing()
        self.start_following()

    def question(self) -> object:
        return self.document.active_case

    def prepare(self, study: Study) -> Callable[[Progress], Operation] | str:
        case = self.document.active_case
        if case is None or not case.faults:
            return tr("There is no fault to follow. Right-click a bus or a line to put one on it.")
        return partial(operate, study, case)

    def show_inputs(self) -> None:
        case = self.document.active_case
        self.nature.setEnabled(case is not None)
        self.nature.set_value(bool(case and case.temporary))
        self.breakers.setEnabled(case is not None and bool(self.document.study.devices))
        failed = case.failed_breakers if case else ()
        names = failed[0][:24] + "…" * (len(failed) > 1 or len(failed[0]) > 24) if failed else ""
        self.breakers.setText(menu_text(tr("Failed: {names}", names=names) if failed else tr("Fail a breaker")))
        # The canvas fades every overlay after an edit of any case.
        self.draw()

    def show_result(self, result: Operation) -> None:
        self.events.caption = result.summary
        self.events.show_table(events_table(result))
        self.view.show_timeline(Timeline(self.document.study, result))
        self._set_usable(True)
        self.status.say(f"{result.case.id}: {result.summary}", _OUTCOME_COLOURS[result.outcome])
        self.go_to(result.end_s)

    def show_nothing(self) -> None:
        self.events.show_message("")
        self.view.show_timeline(None)
        self.show_stale()

    def show_stale(self) -> None:
        self._set_usable(False)
        self._set_playing(False)
        self.clock.clear()
        self.events.choose_row(None)
        self.draw()

    def go_to(self, time_s: float) -> None:
        self._set_playing(False)
        self.view.set_time(time_s)
        self._show_time(time_s)

    def step(self, direction: int) -> None:
        """To the next or the previous moment at which something happens."""
        if operation := self.result:
            times_s = [event.time_s for event in operation.events if event.time_s <= operation.end_s]
            ahead = [time_s for time_s in times_s if (time_s - self.time_s) * direction > 0]
            self.go_to(min(ahead, default=operation.end_s) if direction > 0 else max(ahead, default=0.0))

    def toggle_play(self) -> None:
        if self.result and not self._player.isActive() and self.time_s >= self.result.end_s:
            self.go_to(0.0)
        self._set_playing(not self._player.isActive())

    def toggle_breaker(self, device_id: str) -> None:
        if case := self.document.active_case:
            others = tuple(name for name in case.failed_breakers if name != device_id)
            self._change_case(failed_breakers=others + (device_id,) * (device_id not in case.failed_breakers))

    def hideEvent(self, event: QHideEvent) -> None:
        self._set_playing(False)
        super().hideEvent(event)

    def _change_case(self, **values: Any) -> None:
        if case := self.document.active_case:
            text = tr("Change the case {name}", name=case.id)
            self.bench.edit(text, lambda study: put_case(study, study.case(case.id).changed(**values)))

    def _fill_breakers(self, menu: QMenu) -> None:
        """Those that have failed or that act come first, then the selected ones."""
        case, study = self.document.active_case, self.document.study
        failed = case.failed_breakers if case else ()
        breakers = dict.fromkeys(device.id for device in study.devices if not isinstance(device, Fuse))
        likely = (*(self.view.timeline.devices if self.view.timeline else ()), *self.document.selection, *breakers)
        offered = [name for name in dict.fromkeys(likely) if name in breakers][:_MOST_OFFERED]
        for name in dict.fromkeys((*offered, *failed)):
            action = menu.addAction(menu_text(name), partial(self.toggle_breaker, name))
            action.setCheckable(True)
            action.setChecked(name in failed)

    def _set_usable(self, usable: bool) -> None:
        self.events.set_stale(not usable)
        for widget in (self.view, *self._transport):
            widget.setEnabled(usable)

    def _set_playing(self, playing: bool) -> None:
        (self._player.start if playing else self._player.stop)()
        self.play_button.setIcon(icon("mdi6.pause" if playing else "mdi6.play"))

    def _play_on(self) -> None:
        slider = self.view.slider
        slider.setValue(slider.value() + SLIDER_STEPS * _FRAME_MS // _REPLAY_MS)
        if slider.value() == SLIDER_STEPS:
            self._set_playing(False)

    def _go_to_event(self, row: int) -> None:
        if operation := self.result:
            self.go_to(operation.events[row].time_s)
            self.events.choose_row(row)

    def _show_time(self, time_s: float) -> None:
        self.time_s = time_s
        if operation := self.result:
            self.clock.setText(format_seconds(time_s))
            past = [row for row, event in enumerate(operation.events) if event.time_s <= time_s]
            self.events.choose_row(past[-1] if past else None)
        self.draw()

    def overlay(self, result: Operation) -> Overlay:
        return replay_overlay(self.document.study, result, self.time_s, self.bench.display)
