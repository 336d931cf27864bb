import tomllib
from pathlib import Path

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtTest import QTest

from faultdesk import i18n
from faultdesk.gui.about import AboutDialog
from faultdesk.gui.manual import pages
from faultdesk.gui.manual.finding import find_sections
from faultdesk.gui.manual.viewer import ManualViewer
from faultdesk.gui.panel_pages import DRAWING_PAGE, FIRST_PAGE, PANEL_PAGES
from tests.gui.harness import settle, show, trigger
from tests.gui.window.helpers import feeder

ROOT = Path(__file__).parents[3]
FILLER = "Words to scroll past.\n\n" * 80


@pytest.fixture
def small_manual(tmp_path, monkeypatch):
    texts = {
        "tutorial.md": "# Tutorial\n\nSee [the ratio](zebra.md#ct-ratio), [checks](validation.md) and <b>this</b>.",
        "zebra.md": f"# Zebra\n\nA section on a CT.\n\n{FILLER}## CT ratio\n\n| A |\n|---|\n| knee point |\n\n{FILLER}",
        "validation.md": "# Validation\n\nknee point",
        "id/zebra.md": f"# Kuda\n\n![x](../wide.png)\n\n{FILLER}## Rasio CT\n\n[Awal](../tutorial.md)\n\n{FILLER}",
    }
    (tmp_path / "id").mkdir()
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "wide.png").write_bytes((ROOT / "docs/images/window.png").read_bytes())
    monkeypatch.setattr(pages, "MANUAL_FOLDER", tmp_path)


def open_viewer(qtbot, target):
    viewer = ManualViewer(None)
    qtbot.addWidget(viewer)
    viewer.present(target)
    return viewer


def top_line(viewer):
    return viewer.view.cursorForPosition(viewer.view.viewport().rect().topLeft()).block().text()


def test_every_dock_names_a_page_and_heading_that_exist(window):
    assert set(PANEL_PAGES) == set(window.bench.docks.by_name), "list each dock in faultdesk/gui/panel_pages.py"
    targets = set(pages.page_names())
    targets |= {f"{name}#{part.anchor}" for name in targets for part in pages.read_page(name, "en").sections}
    assert {*PANEL_PAGES.values(), DRAWING_PAGE, FIRST_PAGE} - targets == set()


def test_the_wheel_leaves_out_just_the_developers_pages():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["hatch"]["build"]["targets"]
    assert set(wheel["wheel"]["exclude"]) == {f"docs/**/{name}.md" for name in pages.DEVELOPERS_PAGES}


def test_f1_opens_the_page_of_the_panel_in_use(window):
    def press_f1():
        QTest.keyClick(window, Qt.Key.Key_F1)
        viewer = window.findChild(ManualViewer)
        viewer.close()
        window.activateWindow()
        settle(window)
        return viewer.view.page.name

    assert press_f1() == FIRST_PAGE
    show(window, feeder())
    window.bench.focus_canvas()
    window.document.select([window.document.study.buses[0].id])
    assert press_f1() == DRAWING_PAGE
    trigger(window, "Fault levels")
    assert press_f1() == "fault-levels"
    window.bench.docks.by_name["palette"].content.setFocus()
    assert press_f1() == PANEL_PAGES["palette"].partition("#")[0]


def test_a_new_page_is_listed_and_links_lead_there_and_back(small_manual, qtbot):
    assert pages.page_names() == ["tutorial", "zebra"]
    viewer = open_viewer(qtbot, "tutorial")
    assert "checks and <b>this</b>" in viewer.view.toPlainText()
    assert viewer.view.page.html.count("href=") == 1
    viewer.view.anchorClicked.emit(QUrl(viewer.view.page.html.split('href="')[1].split('"')[0]))
    assert top_line(viewer) == "CT ratio"
    viewer.back.click()
    assert viewer.view.page.name == "tutorial"
    viewer.forward.click()
    assert top_line(viewer) == "CT ratio"


def test_search_ranks_headings_first_and_marks_the_words(small_manual, qtbot):
    manual = [pages.read_page(name, "en") for name in pages.page_names()]
    assert [hit.section.heading for hit in find_sections(manual, "ct")] == ["CT ratio", "Zebra"]
    assert find_sections(manual, "ection") == find_sections(manual, "(*") == []
    viewer = open_viewer(qtbot, "tutorial")
    QTest.keyClicks(viewer.query, "KNEE poi")
    QTest.keyClick(viewer.query, Qt.Key.Key_Return)
    assert (viewer.hits.count(), top_line(viewer)) == (1, "CT ratio")
    assert [mark.cursor.selectedText() for mark in viewer.view.extraSelections()] == ["knee", "poi"]


def test_indonesian_where_there_is_one_with_its_picture_fitted(small_manual, qtbot):
    i18n.set_language("id")
    viewer = open_viewer(qtbot, "zebra#ct-ratio")
    assert top_line(viewer) == "Rasio CT"
    assert 'href="tutorial#"' in viewer.view.page.html
    assert 400 < viewer.view.loadResource(2, QUrl("../wide.png")).width() < viewer.view.viewport().width()
    viewer.go_to("tutorial")
    assert viewer.view.page.title == "Tutorial"


def test_about_shows_the_texts_that_qts_licence_requires(window):
    trigger(window, "About FaultDesk")
    about = window.findChild(AboutDialog)
    assert "download.qt.io" in about.text.toPlainText()
    for title, heading in (("LGPL-3.0", "GNU LESSER GENERAL PUBLIC"), ("GPL-3.0", "GNU GENERAL PUBLIC")):
        about.titles.setCurrentItem(about.titles.findItems(title, Qt.MatchFlag.MatchExactly)[0])
        assert about.text.toPlainText().split()[:3] == heading.split()[:3]
