"""The scripts and styles, and the chart library from its installed package."""

import gzip
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Header, HTTPException
from fastapi.responses import FileResponse, Response

STATIC = Path(__file__).parent / "static"

# Not left to `mimetypes`: some Windows registries call scripts plain text, which browsers then refuse.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FOR_EVER = {"Cache-Control": "private, max-age=31536000, immutable", "Vary": "Accept-Encoding"}

router = APIRouter(include_in_schema=False)


@cache
def chart_library_address() -> str:
    """It holds the version, so that browsers may keep the file, and its compiled form, for ever."""
    return f"/library/plotly.js?version={distribution('plotly').version}"


@router.get("/library/plotly.js")
def chart_library(accept_encoding: Annotated[str, Header()] = "") -> Response:
    if "gzip" in accept_encoding:
        return Response(_packed_library(), 200, _FOR_EVER | {"Content-Encoding": "gzip"}, _TYPES[".js"])
    return FileResponse(_library_path(), 200, _FOR_EVER, _TYPES[".js"])


@router.get("/static/{name}")
async def static_file(name: str) -> Response:
    if name not in (files := _static_files()):
        raise HTTPException(404, "there is no such file")
    return Response(files[name], media_type=_TYPES[Path(name).suffix])


@cache
def _static_files() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in STATIC.iterdir() if path.suffix in _TYPES}


def _library_path() -> Path:
    # Found without importing plotly, none of whose Python is used.
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))


@cache
def _packed_library() -> bytes:
    return gzip.compress(_library_path().read_bytes(), compresslevel=3)
