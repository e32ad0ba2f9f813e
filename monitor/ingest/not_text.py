"""Tells a file that holds no table of text, and what it is instead."""

import re

from monitor.ingest.table import FileFault

_OTHER_FILES = {
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF, not a table",
    b'"TOB': "is a binary Campbell file; convert it to TOA5 with CardConvert",
}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def refuse_if_not_text(start: bytes, text: str) -> None:
    for signature, cause in _OTHER_FILES.items():
        if start.startswith(signature):
            raise FileFault(cause)
    if _MARKUP.match(text):
        raise FileFault("is a web page or XML, not a table; save it as CSV or xlsx")
    if len(_CONTROL.findall(text)) > len(text) / 50 or (text and not text.strip("\0")):
        raise FileFault("is not text, nor an xlsx, xls or ods workbook")
