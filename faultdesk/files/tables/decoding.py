"""Text from bytes in Unicode or a Windows code page."""

import re

from faultdesk.files.text import decode_unicode, unicode_encoding
from faultdesk.i18n import tr
from faultdesk.model.problems import Problem, StudyError

CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp874",
    "cp932",
    "cp949",
    "gbk",
)
_LATIN = ("cp1250", "cp1252", "cp1254", "cp1257")
_HIGH_BYTES = re.compile(rb"[\x80-\xff]+")
_BYTES_JUDGED = 1 << 20
_COMMON_HANGUL = frozenset(
    "가각간감강개거건검경계고공과관광교구국군권그금기길김나남내너네년노는능니다단달담당대더덕데도동되된두드등디라락란람량러레력로록료류르른를"
    "리린림마만말매메면명모목무문물미민바박반발방배백번베변별보복본부북분브블비사산삼상새생서석선설성세소속송수순스승시식신실심아안압야양어"
    "업에여역연열영예오온와완요용우운울원월위유으은을음의이인일임입자작장재저적전점접정제조종주중지직진차창천철청체초총최추출충측치케코크타"
    "태터테토통트파판평포표프피하학한할함합항해행현형호홍화환회효후흥"
)


def decode_text(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and a note if its encoding had to be guessed."""
    if encoding:
        try:
            return data.decode(encoding).lstrip("\ufeff"), ""
        except (LookupError, ValueError):
            message = tr("The file is not {encoding} text. Name another encoding, such as cp1252.", encoding=encoding)
            raise StudyError(Problem("encoding", message)) from None
    if unicode_encoding(data) != "utf-8" or _is_mostly_utf8(data):
        return decode_unicode(data).lstrip("\ufeff"), ""
    page = _likely_code_page(data)
    text = data.decode(page, errors="replace")
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    return text, tr(
        "The text is not Unicode. It was read as code page {encoding}, which gives “{sample}”.",
        encoding=page,
        sample=sample[0] if sample else "",
    )


def _is_mostly_utf8(data: bytes) -> bool:
    """Damaged UTF-8 must be refused, not read as a code page."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    if not broken or broken > len(text) - len(text.encode("ascii", errors="ignore")) - broken:
        return not broken
    # Many a pair of GBK is valid UTF-8 by chance, but then every word is broken, and not just once.
    words = _HIGH_BYTES.findall(data[:_BYTES_JUDGED])
    return 2 * sum(word.decode(errors="replace").count("\ufffd") > 1 for word in words) <= len(words)


def _likely_code_page(data: bytes) -> str:
    # Detection is unsound on a few accents, so only whole words in another script are put to it.
    if not (first := re.search(rb"[\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data)):
        return CODE_PAGES[0]
    if page := _chinese_or_korean(data[data.rfind(b"\n", 0, first.start()) + 1 :][:_BYTES_JUDGED]):
        return page
    from charset_normalizer import from_bytes

    # A word of accented letters alone is in no Latin script.
    is_latin = not re.search(rb"(?<![A-Za-z\x80-\xff])[\xc0-\xff]{4,}(?![A-Za-z\x80-\xff])", data[:_BYTES_JUDGED])
    best = from_bytes(data, cp_isolation=[page for page in CODE_PAGES if is_latin or page not in _LATIN]).best()
    return best.encoding if best else CODE_PAGES[0]


def _chinese_or_korean(data: bytes) -> str | None:
    """The two share their byte pairs, and a few names are too little for statistics. Everyday characters decide."""
    korean, chinese = (re.findall(r"[^\x00-\x7f]", data.decode(page, errors="replace")) for page in ("cp949", "gbk"))
    if chinese.count("\ufffd") > len(chinese) / 100:
        return None
    # Two Chinese characters in five lie beyond the Hangul, so a longer Chinese text is never all Hangul.
    is_all_hangul = len(set(korean)) >= 10 and all("가" <= letter <= "힣" for letter in korean)
    if is_all_hangul or sum(letter in _COMMON_HANGUL for letter in korean) > 0.7 * len(korean):
        return "cp949"
    # Cyrillic and Greek words of even length are pairs too, but only of letters, and in orderly case.
    words = [word.decode("cp1251", errors="replace") for word in _HIGH_BYTES.findall(data)]
    if all(re.fullmatch("[А-ЯЁ]*|[А-ЯЁ]?[а-яё]*", word) for word in words):
        return None
    # GB 2312 keeps its punctuation and its 3,755 commonest characters in these rows.
    everyday = sum(b"\xa1" <= letter.encode("gb2312", errors="ignore") < b"\xd8" for letter in chinese)
    return "gbk" if everyday > 0.6 * len(chinese) else None
