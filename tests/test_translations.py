import ast
import re
from string import Formatter

import polib
import pytest

from faultdesk import i18n, run_case
from faultdesk.files.study_file import load
from faultdesk.gui.session.example_words import translated_example
from faultdesk.resource_files import MANUAL_FOLDER, resource_path
from scripts.translations import calls, marked_messages, message_of

INDONESIAN = polib.pofile(str(i18n.po_path("id")))


def slots(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_text_is_translated_once_with_the_same_slots():
    assert sorted(map(message_of, INDONESIAN)) == sorted(marked_messages()), "run python -m scripts.translations"
    assert [entry.msgid for entry in INDONESIAN if not entry.translated()] == []
    assert [
        entry.msgid
        for entry in INDONESIAN
        if slots(entry.msgid_plural or entry.msgid) != slots(entry.msgstr or entry.msgstr_plural[0])
    ] == []


# What Indonesian engineers write, with the words that it replaces. docs/glossary.md lists the terms.
REJECTED = {
    "bus": "rel",
    "recloser": "penutup balik",
    "nominal or rating": "pengenal",
    "fuse": "pelebur|sekring",
    "dua-pintu and pintu": "gerbang",
    "rangkaian terbuka": "hubung buka",
    "level hubung singkat and level tegangan": "tingkat (gangguan|hubung singkat|tegangan)",
    "tahap": "tingkat (fasa|tanah|arus|urutan|invers|inverse|instan)",
    "pickup": "arus kerja",
    "tap": "(ber)?sadapan",
    "ditanahkan": "dibumikan|pembumian",
    "penghantar": "konduktor",
    "simultan": "serentak",
    "suplai": "pasokan",
    "dead time": "waktu mati",
    "dasar": "basis",
    "kopling": "gandengan",
    "the curves' English names": "waktu (tertentu|terbalik)|sangat invers|invers (ekstrem|standar|sedang)",
    "pengaman": "peralatan proteksi",
    "start motor": "(peng)?asut(an)?",
    "rele and fasa": "relai|fase",
}


@pytest.mark.parametrize("wanted", REJECTED)
def test_indonesian_has_one_term_for_one_thing(wanted):
    texts = [re.sub(r"\{\w*\}", "", entry.msgstr or entry.msgstr_plural[0]) for entry in INDONESIAN]
    texts += [line for page in MANUAL_FOLDER.glob("id/*.md") for line in page.read_text(encoding="utf-8").splitlines()]
    rejected = re.compile(rf"\b({REJECTED[wanted]})(nya)?\b", re.IGNORECASE)
    assert [text for text in texts if rejected.search(text)] == []


def test_the_curves_keep_their_english_names():
    names = [entry for entry in INDONESIAN if re.fullmatch(r"(IEC|IEEE|IAC|ANSI|US|GE) [^.]*inverse[^.]*", entry.msgid)]
    assert len(names) > 20
    assert [entry.msgstr for entry in names if entry.msgstr != entry.msgid] == []


@pytest.mark.parametrize("path", sorted(resource_path("examples").glob("*.fdesk")), ids=lambda path: path.stem)
def test_an_example_follows_the_language_and_keeps_its_results(path):
    def sentences(study):
        return {study.title, *(note.text for note in study.drawing.notes), *(case.id for case in study.cases)}

    def amperes(study):
        return [abs(amps) for fault in run_case(study, study.cases[0].id).faults for amps in fault.amps]

    english = load(path)
    assert translated_example(english) == english
    with i18n.using_language("id"):
        indonesian = translated_example(english)
    # Names such as "2LO + SLG" are the same in both.
    assert [text for text in sentences(english) & sentences(indonesian) if text != text.upper()] == []
    assert amperes(indonesian) == pytest.approx(amperes(english))


def test_no_text_is_put_together_before_it_is_translated():
    built = [
        f"{path.name}:{call.lineno}"
        for path, name, call in calls()
        if name != "About" and call.args and isinstance(call.args[0], ast.JoinedStr | ast.BinOp)
    ]
    assert built == []


def test_a_count_chooses_the_form_and_a_context_the_meaning():
    forms = ("Table {table}, with {count} row.", "Table {table}, with {count} rows.")
    assert [i18n.tr_count(*forms, count=count, table="bus") for count in (1, 2)] == [
        "Table bus, with 1 row.",
        "Table bus, with 2 rows.",
    ]
    with i18n.using_language("id"):
        assert i18n.tr_count(*forms, count=1, table="bus").endswith("1 baris.")
        assert (i18n.tr("Primary"), i18n.tr("Primary", "protection"), i18n.tr("")) == ("Primer", "Utama", "")


def test_numbers_take_the_language_s_decimal_sign():
    with i18n.using_language("id"):
        assert (i18n.number(1250.5, 2), i18n.significant(0.012345), i18n.number(-0.001, 1)) == (
            "1250,50",
            "0,01235",
            "0,0",
        )
    assert i18n.parse_number(" 0,4 ") == i18n.parse_number("0.4") == 0.4


@pytest.mark.parametrize("text", ["1.250,5", "nan", "1e999", "1_0", ""])
def test_what_is_not_plainly_a_number_is_refused(text):
    with pytest.raises(ValueError, match="not a number"):
        i18n.parse_number(text)
