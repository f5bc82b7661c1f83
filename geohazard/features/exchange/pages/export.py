"""Downloading the points of a filtered list."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import urlencode

from flask import Blueprint, Response, request

from geohazard.features.exchange.pages.export_formats import FORMATS, Format, writer_for
from geohazard.features.exchange.services.export import export_points
from geohazard.features.register.pages.point_filters import selection_asked
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import download
from geohazard.web.language import current_language

blueprint = Blueprint("export", __name__)


@blueprint.get(f"/export/points.<any({', '.join(FORMATS)}):ending>")
@allow("viewer")
def points(ending: str) -> Response:
    def write(path: Path) -> str:
        writer = writer_for(ending, current_language())
        written = export_points(current_caller(), selection_asked(), path, writer)
        subject = written.pipelines[0][:60] if len(written.pipelines) == 1 else "points"
        return f"{subject}-{written.made_on}{'-synthetic' if written.synthetic else ''}"

    return download(ending, FORMATS[ending].media_type, write)


@blueprint.app_template_global()
def download_links(
    path: str, filters: Mapping[str, Sequence[str]] | None, endings: Sequence[str] | None
) -> list[tuple[str, Format]]:
    query = f"?{urlencode(filters, doseq=True)}" if filters else ""
    return [(f"{request.script_root}{path}.{each}{query}", FORMATS[each]) for each in endings or FORMATS]
