"""Turns a refused station file into messages that name the line, the key and the cause."""

import re
from collections import Counter
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from monitor.config.base import nearest

Place = tuple[int | str, ...]

_HEADER = re.compile(r"\s*(\[\[?)\s*([\w.\- ]+?)\s*\]")
_KEY = re.compile(r"""\s*["']?([\w\-]+)["']?\s*[=.]""")
_MOST_SHOWN = 20
_EXPECTED = {
    "float_type": "must be a number, without quotes",
    "int_type": "must be a whole number, without quotes",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false, without quotes",
    "tuple_type": "must be a list (a table that can repeat takes double brackets, as in [[slopes]])",
    "model_type": "must be a table",
}


def explain(
    error: ValidationError, root: type[BaseModel], document: dict[str, Any], text: str, path: Path
) -> str:
    lines = _line_numbers(text)
    problems = error.errors()
    messages = []
    for problem in problems:
        place = problem["loc"]
        # A list whose only entry was refused is also reported as too short.
        if any(
            len(other["loc"]) > len(place) > 0 and other["loc"][: len(place)] == place for other in problems
        ):
            continue
        line = next((lines[place[:end]] for end in range(len(place), 0, -1) if place[:end] in lines), None)
        parts = [f"{path}, line {line}" if line else str(path), _name(place, document), _cause(problem, root)]
        messages.append(": ".join(filter(None, parts)))
        if len(messages) == _MOST_SHOWN:
            break
    return "\n".join(messages)


def _cause(problem: ErrorDetails, root: type[BaseModel]) -> str:
    kind, given = problem["type"], problem["input"]
    if kind == "extra_forbidden":
        keys = _valid_keys(root, problem["loc"][:-1])
        return "unknown key" + (nearest(str(problem["loc"][-1]), keys) or f"; valid here: {', '.join(keys)}")
    if kind == "missing":
        return "is missing"
    if kind == "value_error":
        return problem["msg"].removeprefix("Value error, ")
    cause = _EXPECTED.get(kind) or re.sub(r"^\w+ should", "must", problem["msg"])
    cause = cause.replace(" after validation", "")
    return cause if isinstance(given, dict | tuple) else f"{cause}, not {given!r}"


def _valid_keys(table: type[BaseModel], place: Place) -> list[str]:
    for step in place:
        if isinstance(step, str) and step in table.model_fields:
            table = table_in(table.model_fields[step].annotation) or table
    return [field.alias or name for name, field in table.model_fields.items()]


def table_in(annotation: Any) -> type[BaseModel] | None:
    if arguments := get_args(annotation):
        return next(filter(None, map(table_in, arguments)), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None


def _name(place: Place, document: Any) -> str:
    """For example `slopes[north].points[G1].noise_mm`; entries without an id are counted from 1."""
    name = ""
    for step in place:
        if isinstance(step, int):
            document = document[step] if isinstance(document, list) and step < len(document) else None
            label = document.get("id") if isinstance(document, dict) else None
            name += f"[{label if isinstance(label, str) and label.isprintable() else step + 1}]"
        else:
            document = document.get(step) if isinstance(document, dict) else None
            name += f".{step}"
    return name.lstrip(".")


def _line_numbers(text: str) -> dict[Place, int]:
    """The line of each table and key, which the TOML parser does not keep."""
    lines: dict[Place, int] = {}
    entries: Counter[Place] = Counter()
    table: Place = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            *parents, last = (name.strip() for name in header[2].split("."))
            table = ()
            for name in parents:
                table += (name,)
                table += (entries[table] - 1,) if entries[table] else ()
            table += (last,)
            lines.setdefault(table, number)
            if header[1] == "[[":
                entries[table] += 1
                table += (entries[table] - 1,)
                lines[table] = number
        elif key := _KEY.match(line):
            lines.setdefault((*table, key[1]), number)
    return lines
