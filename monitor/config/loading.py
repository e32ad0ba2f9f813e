"""Reads a station file."""

import codecs
import tomllib
from pathlib import Path

from pydantic import ValidationError

from monitor.config.explaining import explain
from monitor.config.station import Station, StationFile
from monitor.errors import UserError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def load_station(path: Path) -> Station:
    text = _read_text(path)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = (
            "; write a Windows path in 'single quotes'" if "\\" in str(error) or "hex" in str(error) else ""
        )
        raise UserError(f"{path}: not valid TOML: {error}{hint}") from None
    try:
        tables = dict(StationFile.model_validate(document))
    except ValidationError as error:
        raise UserError(explain(error, StationFile, document, text, path)) from None
    return Station(path=path.absolute(), settings=tables.pop("station"), **tables)


def _read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise UserError(
            f"{path}: no such station file; name one with -c, or write one with `slopewatch init DIR`"
        ) from None
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from None
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}, line {line}: this is not UTF-8 text; save the file as UTF-8") from None
    if "\0" in text:
        raise UserError(f"{path}: this is not UTF-8 text; save the file as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
