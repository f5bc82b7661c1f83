"""`/api/v1/attachments`."""

from typing import Annotated, Any

from flask import Response, request, send_file
from flask_openapi import APIBlueprint, Tag
from pydantic import AfterValidator, BaseModel, Field

from geohazard.features.register.services.points import attachments
from geohazard.features.register.services.points.attachments import Opened
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import RefusalDocument

blueprint = APIBlueprint(
    "attachments_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Attachments")]
)

_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
_FILE: Any = {200: {"description": "The file", "content": _BYTES}, 404: RefusalDocument}
_ENDINGS = {
    "image/jpeg": ".jpg",
    "image/png": ".png",
    "image/webp": ".webp",
    "image/gif": ".gif",
    "image/heic": ".heic",
    "application/pdf": ".pdf",
}


class AttachmentPath(BaseModel):
    sha256: Annotated[str, AfterValidator(str.lower)] = Field(description="Of the file's bytes, in hex.")


class AttachmentQuery(BaseModel):
    name: str | None = Field(None, description="The name to save the file under.")


class Attachment(BaseModel):
    sha256: str
    size_bytes: int
    media_type: str = Field(description="Judged by the bytes.")
    has_thumbnail: bool
    lon: float | None
    lat: float | None
    taken_at: str | None = Field(description="By the camera's clock, with its UTC offset if it gave one.")


@blueprint.put("/attachments/<sha256>", responses={201: Attachment, 200: Attachment, 413: RefusalDocument})
@allow("inspector")
def put_attachment(path: AttachmentPath) -> tuple[dict[str, Any], int]:
    """Store a photo or a document, before or after its inspection.

    The body is the file, of at most 25 MB. 201 when it is stored, 200 when it was there, 422 when its hash differs.
    """
    file, is_new = attachments.receive(current_caller(), request.stream, path.sha256)
    stored = Attachment(**file._asdict(), has_thumbnail=file.thumbnail_sha256 is not None)
    return stored.model_dump(), 201 if is_new else 200


@blueprint.get("/attachments/<sha256>", responses=_FILE)
@allow("viewer")
def get_attachment(path: AttachmentPath, query: AttachmentQuery) -> Response:
    """The original, byte for byte."""
    return _sent(attachments.open_original(current_caller(), path.sha256), query.name)


@blueprint.get("/attachments/<sha256>/thumbnail", responses=_FILE)
@allow("viewer")
def get_thumbnail(path: AttachmentPath) -> Response:
    """An upright JPEG of at most 640 pixels a side. 404 for a file that has none."""
    return _sent(attachments.open_thumbnail(current_caller(), path.sha256), None)


def _sent(opened: Opened, name: str | None) -> Response:
    ending = _ENDINGS.get(opened.media_type, "")
    # A browser saves a picture under the name given, so that name must not make it a page.
    name = attachments.plain_name(name) or opened.sha256[:12]
    if not name.lower().replace(".jpeg", ".jpg").endswith(ending):
        name += ending
    response = send_file(
        opened.stream,
        opened.media_type if opened.is_passive else "application/octet-stream",
        as_attachment=not opened.is_passive,
        download_name=name,
        etag=opened.sha256,
    )
    if opened.size_bytes is not None and response.status_code == 200:
        response.content_length = opened.size_bytes
    response.headers["Cache-Control"] = "private, no-cache"
    response.headers["Content-Security-Policy"] = "default-src 'none'; frame-ancestors 'none'; sandbox"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    return response
