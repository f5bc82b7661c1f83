"""The photos and documents that come with a form."""

from collections.abc import Callable
from typing import IO

from flask import flash, request

from geohazard.features.register.services.points import attachments
from geohazard.features.register.store.attachments import FileRow
from geohazard.refusal import NotFound, Problem, Refusal, msg
from geohazard.web.access import current_caller
from geohazard.web.language import _, translate


def attach_each(attach: Callable[[IO[bytes], str | None], object]) -> int:
    """How many of the chosen files were taken. One that is refused is reported, and stops no other."""
    chosen = [upload for upload in request.files.getlist("files") if upload.filename]
    if not chosen:
        flash(_("Choose a file to add."), "danger")
    added = 0
    for upload in chosen:
        try:
            attach(upload.stream, upload.filename)
            added += 1
        except NotFound:
            raise
        except Refusal as refusal:
            name, cause = attachments.plain_name(upload.filename), translate(refusal.message)
            flash(_("%(name)s was not added: %(cause)s.", name=name, cause=cause), "danger")
    return added


class FormFiles:
    """What was chosen now, and what an earlier refusal kept and is still ticked.

    They are stored before the rest of their form is checked, since a browser cannot be given them back.
    """

    def __init__(self) -> None:
        self.names: dict[str, str | None] = {}
        self.files: dict[str, FileRow] = {}

    def receive(self) -> None:
        """Refuses if any file cannot be stored, after keeping all that can."""
        caller, problems = current_caller(), []
        for kept in request.form.getlist("kept_file"):
            sha256, _, name = kept.partition(" ")
            try:
                self._keep(attachments.describe(caller, sha256), name)
            except NotFound as refusal:
                problems.append(_problem(name, refusal))
        for upload in request.files.getlist("files"):
            try:
                if upload.filename:
                    self._keep(attachments.receive(caller, upload.stream).file, upload.filename)
            except Refusal as refusal:
                problems.append(_problem(upload.filename, refusal))
        if problems:
            raise Refusal.of(problems)

    def take_from(self, inspection_id: int) -> None:
        """Start with the photos of an inspection that is being corrected."""
        for link, file in attachments.attached_to(current_caller(), "inspection", [inspection_id])[
            inspection_id
        ]:
            if file:
                self._keep(file, link.file_name)

    def _keep(self, file: FileRow, name: str | None) -> None:
        self.files[file.sha256] = file
        self.names[file.sha256] = attachments.plain_name(name)


def _problem(name: str | None, refusal: Refusal) -> Problem:
    cause = msg("“%(name)s”: %(cause)s", name=attachments.plain_name(name) or "", cause=refusal.message)
    return Problem(cause, column="files")
