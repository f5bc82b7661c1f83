"""The tables of photos and documents. Their bytes are blobs."""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, Table, Text, UniqueConstraint

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import metadata, pipelines

attachments = Table(
    "attachments",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("size_bytes", Integer, nullable=False),
    Column("media_type", Text, nullable=False),
    Column("thumbnail_sha256", Text),
    Column("lon", Double),
    Column("lat", Double),
    Column("taken_at", Text),  # ISO 8601 by the camera's clock, which may give no offset
)

attachment_uploads = Table(
    "attachment_uploads",
    metadata,
    Column("sha256", ForeignKey("attachments.sha256"), primary_key=True),
    Column("uploader", Text, primary_key=True),
    Column("received_at", Moment, nullable=False),
)

attachment_links = Table(
    "attachment_links",
    metadata,
    Column("id", Id, primary_key=True),
    Column("subject", Text, nullable=False),
    Column("subject_id", Id, nullable=False),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("sha256", Text, nullable=False, index=True),  # no foreign key: the file may come later
    Column("file_name", Text),
    Column("added_by", Text, nullable=False),
    Column("added_at", Moment, nullable=False),
    # Whoever made the link may not see the file, and has yet to send it: knowing a hash opens nothing.
    Column("withheld", Boolean, nullable=False),
    UniqueConstraint("subject", "subject_id", "sha256"),
)
