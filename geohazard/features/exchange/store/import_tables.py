"""Files that came through the import page. The last applied one remembers the choices for its headers."""

from sqlalchemy import BigInteger, Column, Integer, Table, Text

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata

imports = Table(
    "imports",
    metadata,
    Column("id", Id, primary_key=True),
    Column("file_name", Text, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("size_bytes", BigInteger, nullable=False),
    Column("pipeline", Text, nullable=False),  # a name: the pipeline may not exist until the file is applied
    Column("author", Text, nullable=False),
    Column("uploaded_at", Moment, nullable=False),
    Column("step", Text, nullable=False),  # columns, preview or apply
    Column("version", Integer, nullable=False),  # a job of an earlier version changes nothing
    Column("choices", Document, nullable=False),
    Column("job_id", BigInteger),
    Column("survey", Document),  # the columns, with samples and guesses
    Column("signature", Text, index=True),  # of the headers
    Column("counts", Document),
    Column("rejected_sha256", Text),
    Column("applied_at", Moment),
    Column("applied_by", Text),
    Column("pipeline_id", BigInteger),  # if it existed at the preview; its name then outranks the one above
)
