"""From a text file's bytes to UTF-8."""

import codecs
import re
from collections.abc import Iterable

from monitor.ingest.table import FileFault

# The longer marks first: UTF-32's begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
    "\ufeff".encode("gb18030"): "gb18030",
}
_OTHER_FILES = {
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF, not a table",
    b'"TOB': "is a binary Campbell file; convert it to TOA5 with CardConvert",
}
_LEGACY = ("gb18030", "cp1252", "cp1250", "cp1251", "cp932", "cp949", "cp950")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def marked_encoding(start: bytes, setting: str | None) -> tuple[str | None, int]:
    """The encoding, if the start of the file or the setting settles it, and the length of its mark."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding, len(mark)
    # Without a mark, UTF-16 shows in the zero that goes with each ASCII character.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return ("utf-16-le" if odd > even else "utf-16-be"), 0
    if setting is None:
        return None, 0
    name = codecs.lookup(setting).name
    return {"utf-8-sig": "utf-8", "utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(name, name), 0


def refuse_if_not_text(start: bytes, text: str) -> None:
    for signature, cause in _OTHER_FILES.items():
        if start.startswith(signature):
            raise FileFault(cause)
    if _MARKUP.match(text):
        raise FileFault("is a web page or XML, not a table; save it as CSV or xlsx")
    if len(_CONTROL.findall(text)) > len(text) / 50 or (text and not text.strip("\0")):
        raise FileFault("is not text, nor an xlsx, xls or ods workbook")


def guess_encoding(data: bytes, names: Iterable[str]) -> str:
    """For bytes that are not all ASCII. `names` may be in the text, and can tell code pages apart."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    foreign = len(text) - len(text.encode("ascii", errors="ignore"))
    # A damaged byte or two must not turn a UTF-8 file into something else.
    if foreign - damaged > 3 * damaged:
        return "utf-8"
    for name in (name for name in names if not name.isascii()):
        for encoding in ("utf-8", *_LEGACY):
            if (spelled := name.encode(encoding, errors="replace")) in data and b"?" not in spelled:
                return encoding
    # Common Chinese characters are pairs of high bytes, whereas an accent or a degree sign stands alone.
    runs = re.findall(rb"[\x80-\xff]+", data[:200_000])
    paired = sum(len(run) for run in runs if len(run) > 1 and max(run) > 0xA0)
    return "gb18030" if paired > 0.7 * sum(map(len, runs)) else "cp1252"
