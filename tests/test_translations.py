import ast
from string import Formatter

import polib
import pytest

from faultdesk import i18n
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
