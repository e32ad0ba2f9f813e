"""Which files a source's pattern means."""

import fnmatch
import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path

from monitor.errors import UserError

# LoggerNet moves a table's file aside under such a name, with rows that may not have been read yet.
_BACKUP = re.compile(r"(\.\d+)?\.backup$", re.IGNORECASE)
_UNFINISHED = (".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", "~")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def matching_files(base: Path, pattern: str) -> list[Path]:
    """The files that `pattern` matches, oldest first. A relative pattern starts at `base`.

    A folder means the files in it, and `**` any depth of folders. A file name's letter case does not count.
    """
    whole = Path(os.path.expanduser(pattern))  # noqa: PTH111  # Path's own raises for "~$book.xlsx"
    if os.path.isdir(base / whole):  # noqa: PTH112  # Path's own raises for a forbidden folder
        folders, name = [base / whole], "*"
    elif whole.name == "**":
        folders, name = _folders(base, whole), "*"
    else:
        folders, name = _folders(base, whole.parent), whole.name
    return [path for _, path in sorted({found for folder in folders for found in _files(folder, name)})]


def _folders(base: Path, pattern: Path) -> list[Path]:
    if os.path.isdir(base / pattern):  # noqa: PTH112
        return [base / pattern]
    # Path.glob takes no absolute pattern, and enters hidden folders.
    return [base / found for found in glob.glob(f"{pattern}{os.sep}", root_dir=base, recursive=True)]  # noqa: PTH207


def _files(folder: Path, pattern: str) -> Iterator[tuple[int, Path]]:
    try:
        entries = list(os.scandir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return
    except OSError as error:
        raise UserError(f"{folder}: the folder cannot be read: {error.strerror}") from None
    for entry in entries:
        try:
            if _wanted(entry.name.lower(), pattern.lower()) and entry.is_file():
                yield entry.stat().st_mtime_ns, Path(entry.path)
        except OSError:
            continue  # moved away since the folder was listed


def _wanted(name: str, pattern: str) -> bool:
    if name.startswith((".", "~$")) or name.endswith(_UNFINISHED) or name in _SYSTEM_FILES:
        return False
    return any(
        form == pattern or fnmatch.fnmatchcase(form, pattern) for form in (name, _BACKUP.sub("", name))
    )
