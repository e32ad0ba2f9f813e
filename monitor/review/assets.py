"""The scripts and styles, and the chart library from its installed package."""

import gzip
import hashlib
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Header, HTTPException
from fastapi.responses import Response

STATIC = Path(__file__).parent / "static"

# Not left to `mimetypes`: some Windows registries call scripts plain text, which browsers then refuse.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FOR_EVER = {"Cache-Control": "private, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
# Chromium then compiles the library beside the page as it arrives, instead of parsing it twice.
_COMPILE_HINT = b"//# allFunctionsCalledOnLoad\n"

router = APIRouter(include_in_schema=False)


@cache
def chart_library_address() -> str:
    """It holds the version, so that browsers may keep the file, and its compiled form, for ever."""
    return f"/library/plotly.js?version={distribution('plotly').version}"


@cache
def static_address() -> str:
    """Of the folder. It changes with any of the files, so that browsers may keep those too."""
    return f"/static/{hashlib.sha256(b''.join(_static_files().values())).hexdigest()[:12]}"


@router.get("/library/plotly.js")
def chart_library(accept_encoding: Annotated[str, Header()] = "") -> Response:
    if "gzip" in accept_encoding:
        return Response(_packed_library(), 200, _FOR_EVER | {"Content-Encoding": "gzip"}, _TYPES[".js"])
    return Response(gzip.decompress(_packed_library()), 200, _FOR_EVER, _TYPES[".js"])


@router.get("/static/{path:path}")
async def static_file(path: str) -> Response:
    folder, _, name = f"/static/{path}".rpartition("/")
    if name not in (files := _static_files()):
        raise HTTPException(404, "there is no such file")
    return Response(
        files[name], 200, _FOR_EVER if folder == static_address() else {}, _TYPES[Path(name).suffix]
    )


@cache
def _static_files() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(STATIC.iterdir()) if path.suffix in _TYPES}


@cache
def _packed_library() -> bytes:
    # Found without importing plotly, none of whose Python is used.
    path = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    return gzip.compress(_COMPILE_HINT + path.read_bytes(), compresslevel=3)
