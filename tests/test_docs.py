import json
import re
from pathlib import Path

import pytest

from faultdesk.files.study_file import loads
from faultdesk.gui.manual.pages import DEVELOPERS_PAGES, read_page
from faultdesk.studies.case_run import run_case
from scripts.field_reference import PAGE, page_text

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TRANSLATED = sorted((ROOT / "docs" / "id").glob("*.md"))


def links(page):
    return re.findall(r"\]\(([^):]+)\)", page.read_text(encoding="utf-8"))


def test_the_field_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == page_text(), "run python -m scripts.field_reference"


def test_every_link_leads_to_a_file_and_a_heading_that_exist():
    def is_dead(page, link):
        path, _, anchor = link.partition("#")
        target = (page.parent / path).resolve() if path else page
        if not (target.exists() and anchor):
            return not target.exists()
        return anchor not in {section.anchor for section in read_page(target.stem, target.parent.name).sections}

    assert [(page.name, link) for page in PAGES + TRANSLATED for link in links(page) if is_dead(page, link)] == []


def test_the_readme_lists_every_page():
    assert {page.name for page in PAGES[1:]} <= {Path(link).name for link in links(PAGES[0])}


def test_users_pages_hold_nothing_for_developers():
    for_developers = re.compile(rf"-m scripts|tests/|pytest|({'|'.join(DEVELOPERS_PAGES)})\.md")
    pages = [page for page in PAGES[1:] + TRANSLATED if page.stem not in DEVELOPERS_PAGES | {"study-fields"}]
    assert [(page.name, hit[0]) for page in pages if (hit := for_developers.search(page.read_text("utf-8")))] == []


@pytest.mark.parametrize("name", [page.stem for page in TRANSLATED])
def test_a_translation_has_the_headings_of_its_english_page(name):
    english, indonesian = ([section.level for section in read_page(name, code).sections] for code in ("en", "id"))
    assert indonesian == english


def test_the_sample_study_solves():
    sample, *_ = re.findall(
        r"```json\n(.*?)```", (ROOT / "docs" / "study-file.md").read_text(encoding="utf-8"), re.DOTALL
    )
    loop_ohm = 3j + 2.5 * (2 * (0.2162 + 0.3305j) + 0.3642 + 1.6177j)
    amps = run_case(loads(sample), json.loads(sample)["cases"][0]["id"]).faults[0].amps[0]
    assert amps == pytest.approx(3**0.5 * 20_000 / loop_ohm)
