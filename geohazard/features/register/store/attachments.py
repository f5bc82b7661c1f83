"""Queries on photos and documents, and on what they are attached to."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, select, update

from geohazard.features.register.store.attachment_tables import attachment_links as links
from geohazard.features.register.store.attachment_tables import attachment_uploads as uploads
from geohazard.features.register.store.attachment_tables import attachments
from geohazard.store.dialects import among, upsert


class FileRow(NamedTuple):
    sha256: str
    size_bytes: int
    media_type: str
    thumbnail_sha256: str | None
    lon: float | None
    lat: float | None
    taken_at: str | None


class LinkRow(NamedTuple):
    subject: str
    subject_id: int
    pipeline_id: int
    sha256: str
    file_name: str | None
    added_by: str
    added_at: datetime
    withheld: bool


class Attached(NamedTuple):
    link: LinkRow
    file: FileRow | None  # None until it arrives


def by_hash(connection: Connection, sha256: str) -> FileRow | None:
    row = connection.execute(select(attachments).where(attachments.c.sha256 == sha256)).first()
    return FileRow(*row) if row else None


def add_upload(connection: Connection, file: FileRow, uploader: str, received_at: datetime) -> bool:
    """True if nobody had sent the file before."""
    insert = upsert(connection, attachments).values(file._asdict()).on_conflict_do_nothing()
    is_new = connection.execute(insert.returning(attachments.c.sha256)).first() is not None
    upload = {"sha256": file.sha256, "uploader": uploader, "received_at": received_at}
    connection.execute(upsert(connection, uploads).values(upload).on_conflict_do_nothing())
    own_links = (links.c.sha256 == file.sha256) & (links.c.added_by == uploader)
    connection.execute(update(links).where(own_links, links.c.withheld).values(withheld=False))
    return is_new


def sent_by(connection: Connection, uploader: str, hashes: Collection[str]) -> set[str]:
    query = select(uploads.c.sha256).where(uploads.c.uploader == uploader)
    return set(connection.scalars(query.where(among(connection, uploads.c.sha256, hashes))))


def pipelines_linking(connection: Connection, hashes: Collection[str]) -> dict[str, set[int]]:
    query = select(links.c.sha256, links.c.pipeline_id).where(among(connection, links.c.sha256, hashes))
    found: defaultdict[str, set[int]] = defaultdict(set)
    for sha256, pipeline_id in connection.execute(query.where(~links.c.withheld).distinct()):
        found[sha256].add(pipeline_id)
    return dict(found)


def add_links(connection: Connection, rows: Sequence[LinkRow]) -> None:
    connection.execute(upsert(connection, links).on_conflict_do_nothing(), [row._asdict() for row in rows])


def name_link(connection: Connection, link: LinkRow, file_name: str | None) -> None:
    key = {"subject": link.subject, "subject_id": link.subject_id, "sha256": link.sha256}
    connection.execute(update(links).filter_by(**key).values(file_name=file_name))


def remove_link(connection: Connection, link: LinkRow) -> None:
    key = {"subject": link.subject, "subject_id": link.subject_id, "sha256": link.sha256}
    connection.execute(delete(links).filter_by(**key))


def of_subjects(
    connection: Connection, subject: str, subject_ids: Collection[int]
) -> defaultdict[int, list[Attached]]:
    """In the order in which they were attached."""
    query = (
        select(*links.c[LinkRow._fields], attachments)
        .outerjoin(attachments, (attachments.c.sha256 == links.c.sha256) & ~links.c.withheld)
        .where(links.c.subject == subject, among(connection, links.c.subject_id, subject_ids))
        .order_by(links.c.id)
    )
    found: defaultdict[int, list[Attached]] = defaultdict(list)
    width = len(LinkRow._fields)
    for row in connection.execute(query):
        link = LinkRow(*row[:width])
        found[link.subject_id].append(Attached(link, FileRow(*row[width:]) if row[width] else None))
    return found
