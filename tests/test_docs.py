"""What the manual shows must work."""

import re
import shlex

import pytest
from pydantic import BaseModel
from typer.main import get_command

from monitor.assessment.record import FIELDS
from monitor.cli.app import app
from monitor.config.explaining import table_in
from monitor.config.loading import load_station
from monitor.config.station import StationFile
from tests.processes import PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


def test_the_walk_through_works_as_written(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(folder := tmp_path)
    ran = 0
    for language, title, body in BLOCK.findall(text_of(PROJECT / "docs" / "setting-up.md")):
        if title:
            (folder / title).write_text(body, encoding="utf-8")
        for line in body.splitlines() if language == "console" else ():
            _, program, *arguments = shlex.split(line)
            if program == "cd":
                monkeypatch.chdir(folder := folder / arguments[0])
            else:
                outcome, ran = cli(*arguments), ran + 1
                assert outcome.code == 0, f"{line}\n{outcome.err}"
    assert ran > 8 and list((folder / "mail").glob("*.eml"))


def test_the_station_files_shown_are_valid(tmp_path):
    shown = [
        body
        for page in PAGES
        for language, _, body in BLOCK.findall(text_of(page))
        if language == "toml" and "[station]" in body
    ]
    assert shown
    for body in shown:
        (tmp_path / "station.toml").write_text(body, encoding="utf-8")
        assert load_station(tmp_path / "station.toml").slopes


@each_page
def test_the_commands_and_flags_shown_exist(page):
    commands = get_command(app).commands
    for name, rest in re.findall(
        r"(?m)(?:^ *|`|\$ |(?:bin|Scripts)[/\\])slopewatch (?!is )([a-z][a-z-]+)([^`\n#]*)",
        text_of(page).split("\n", 1)[1],
    ):
        assert name in commands
        flags = {
            flag
            for parameter in commands[name].params
            for flag in (*parameter.opts, *parameter.secondary_opts)
        }
        assert set(re.findall(r"--[a-z][a-z-]*", rest)) <= flags | {"--help"}, f"slopewatch {name}{rest}"


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.+)", text_of(path))
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def keys_of(table: type[BaseModel]):
    for name, field in table.model_fields.items():
        yield field.alias or name
        if inner := table_in(field.annotation):
            yield from keys_of(inner)


def test_every_key_field_and_command_is_documented():
    words = set(re.findall(r"[\w-]+", " ".join(map(text_of, PAGES))))
    assert {*keys_of(StationFile), *FIELDS, *get_command(app).commands} <= words
