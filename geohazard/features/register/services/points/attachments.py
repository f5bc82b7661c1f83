"""Photos and documents: receiving them, linking them to a subject, and deciding who may read them."""

import io
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import IO, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.geodesy import ELLIPSOID
from geohazard.core import blobs
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.files import photos
from geohazard.features.register.services.points import points
from geohazard.features.register.store import attachments
from geohazard.features.register.store.attachments import Attached, FileRow, LinkRow
from geohazard.features.register.store.rows import InspectionRow
from geohazard.refusal import Forbidden, NotFound, msg

MAX_MB = 25
MAX_BYTES = MAX_MB * 2**20
_MAX_NAME_CHARACTERS = 150
_SHA256 = re.compile("[0-9a-f]{64}")


class Subject(NamedTuple):
    """What a file is attached to. Its pipeline decides who may read the file."""

    name: str  # "inspection", "point", …
    id: int
    pipeline_id: int


class Received(NamedTuple):
    file: FileRow
    is_new: bool


class Opened(NamedTuple):
    stream: IO[bytes]
    sha256: str
    media_type: str
    size_bytes: int | None = None

    @property
    def is_passive(self) -> bool:
        return self.media_type in photos.PASSIVE_TYPES


def receive(caller: Caller, stream: IO[bytes], expected_sha256: str | None = None) -> Received:
    """Safe to repeat. The bytes are durable before any row says that they have arrived."""
    caller.require("inspector")
    blob = blobs.put_blob(caller.store, stream, MAX_BYTES, expected_sha256)
    with caller.store.read() as connection:
        file = attachments.by_hash(connection, blob.sha256)
    file = file or _examined(caller, blob)
    with caller.store.write() as connection:
        is_new = attachments.add_upload(connection, file, caller.name, clock.now())
        if is_new:
            caller.audit(connection, "upload", "attachment", None, **blob._asdict())
    return Received(file, is_new)


def _examined(caller: Caller, blob: blobs.Blob) -> FileRow:
    with blobs.open_blob(caller.store, blob.sha256) as stream:
        found = photos.examine(stream)
    thumbnail = None
    if found.thumbnail_jpeg:
        thumbnail = blobs.put_blob(caller.store, io.BytesIO(found.thumbnail_jpeg), MAX_BYTES).sha256
    return FileRow(*blob, found.media_type, thumbnail, found.lon, found.lat, found.taken_at)


def describe(caller: Caller, sha256: str) -> FileRow:
    """A file that the caller may not read is not found, so that its being here stays unknown."""
    caller.require("viewer")
    with caller.store.read() as connection:
        file = attachments.by_hash(connection, sha256) if _SHA256.fullmatch(sha256) else None
        if file is None or not _readable(caller, connection, [sha256]):
            raise NotFound(msg("there is no such file"))
    return file


def open_original(caller: Caller, sha256: str) -> Opened:
    file = describe(caller, sha256)
    return Opened(blobs.open_blob(caller.store, sha256), sha256, file.media_type, file.size_bytes)


def open_thumbnail(caller: Caller, sha256: str) -> Opened:
    thumbnail = describe(caller, sha256).thumbnail_sha256
    if thumbnail is None:
        raise NotFound(msg("this file has no thumbnail"))
    return Opened(blobs.open_blob(caller.store, thumbnail), thumbnail, "image/jpeg")


def _readable(caller: Caller, connection: Connection, hashes: Collection[str]) -> set[str]:
    seen = set(pipelines.visible_ids(caller, connection))
    linked = {
        sha256 for sha256, ids in attachments.pipelines_linking(connection, hashes).items() if ids & seen
    }
    return linked | attachments.sent_by(connection, caller.name, hashes)


def link(caller: Caller, connection: Connection, subject: Subject, names: Mapping[str, str | None]) -> None:
    """`names` gives each hash its file name, if it has one. The files need not have arrived.

    For services that have checked that the caller may change the subject.
    """
    if not names:
        return
    hidden = attachments.pipelines_linking(connection, names).keys() - _readable(caller, connection, names)
    rows = [
        LinkRow(*subject, sha256, plain_name(name), caller.name, clock.now(), sha256 in hidden)
        for sha256, name in names.items()
    ]
    attachments.add_links(connection, rows)


def name_photos(caller: Caller, inspection_id: int, names: Mapping[str, str | None]) -> None:
    """An inspection lists hashes alone. Its author may add the names that the files came with."""
    caller.require("inspector")
    if names:
        with caller.store.write() as connection:
            for own, _ in attachments.of_subjects(connection, "inspection", [inspection_id])[inspection_id]:
                if own.added_by == caller.name and own.file_name is None:
                    attachments.name_link(connection, own, plain_name(names.get(own.sha256)))


def missing(connection: Connection, subject: str, subject_id: int) -> list[str]:
    attached = attachments.of_subjects(connection, subject, [subject_id])[subject_id]
    return [each.link.sha256 for each in attached if each.file is None]


def attached_to(caller: Caller, subject: str, subject_ids: Collection[int]) -> dict[int, list[Attached]]:
    """For each of the subjects, in the same number of queries however many they are."""
    with caller.store.read() as connection:
        seen = set(pipelines.visible_ids(caller, connection))
        found = attachments.of_subjects(connection, subject, subject_ids)
    return {id: [each for each in found[id] if each.link.pipeline_id in seen] for id in subject_ids}


def attach_to_point(caller: Caller, point_id: int, stream: IO[bytes], file_name: str | None) -> None:
    with caller.store.read() as connection:
        point = points.with_id(caller, connection, point_id)
    attach(caller, Subject("point", point.id, point.pipeline_id), stream, file_name)


def detach_from_point(caller: Caller, point_id: int, sha256: str) -> None:
    """An inspection's photos are part of it, and cannot go."""
    caller.require("inspector")
    with caller.store.write() as connection:
        points.with_id(caller, connection, point_id)
        detach(caller, connection, "point", point_id, sha256)


def attach(caller: Caller, subject: Subject, stream: IO[bytes], file_name: str | None) -> None:
    """Like `detach`, for services that have checked that the caller sees the subject."""
    sha256 = receive(caller, stream).file.sha256
    with caller.store.write() as connection:
        link(caller, connection, subject, {sha256: file_name})
        details = {"sha256": sha256, "file_name": plain_name(file_name)}
        caller.audit(connection, "attach", subject.name, subject.id, **details)


def detach(caller: Caller, connection: Connection, subject: str, subject_id: int, sha256: str) -> None:
    """The bytes stay, and the audit names them."""
    attached = attachments.of_subjects(connection, subject, [subject_id])[subject_id]
    found = next((each.link for each in attached if each.link.sha256 == sha256), None)
    if found is None:
        raise NotFound(msg("there is no such file"))
    if found.added_by != caller.name and not caller.can("planner"):
        raise Forbidden(msg("only a planner, or whoever added a file, may remove it"))
    attachments.remove_link(connection, found)
    caller.audit(connection, "detach", subject, subject_id, sha256=sha256, file_name=found.file_name)


def distance_m(file: FileRow, lon: float, lat: float) -> float | None:
    """From where the photo was taken."""
    if file.lon is None or file.lat is None:
        return None
    return float(ELLIPSOID.inv(file.lon, file.lat, lon, lat)[2])


def plain_name(file_name: str | None) -> str | None:
    """Without folders, or characters that break a header or reverse the text. A long one keeps its ending."""
    last_part = re.split(r"[/\\]", file_name or "")[-1]
    shown = "".join(each for each in last_part if unicodedata.category(each) not in ("Cc", "Cf", "Cs"))
    return shown[-_MAX_NAME_CHARACTERS:].strip(". ") or None


def latest_photo(
    visits: Sequence[InspectionRow], by_visit: Mapping[int, Sequence[Attached]], of_point: Sequence[Attached]
) -> Attached | None:
    """`visits` are newest first. A returned or voided one may show another place."""
    standing = (visit for visit in visits if visit.status in ("accepted", "pending"))
    files = [*(each for visit in standing for each in by_visit[visit.id]), *reversed(of_point)]
    return next((each for each in files if each.file and each.file.thumbnail_sha256), None)
