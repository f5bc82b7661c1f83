"""The files of a ZIP archive that hold data, unpacked under names of our own."""

import shutil
import tempfile
import weakref
import zipfile
from pathlib import Path, PurePosixPath

from geohazard.files.archives import DAMAGE, damaged_archive
from geohazard.files.limits import check_file_size

_UTF8_NAMES = 0x800


def members_of(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """Without folders, and without what macOS and Office leave beside a file."""
    named = {PurePosixPath(_name(info).replace("\\", "/")): info for info in archive.infolist()}
    return {
        name: info
        for name, info in named.items()
        if not info.filename.endswith("/")
        and "__MACOSX" not in name.parts
        and not name.name.startswith((".", "~$"))
    }


def _name(info: zipfile.ZipInfo) -> str:
    if not info.flag_bits & _UTF8_NAMES:
        for encoding in ("utf-8", "gb18030"):
            try:
                return info.filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
    return info.filename


class Scratch:
    """A temporary folder that lasts as long as this object does."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="geohazard-"))
        self._count = 0
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)

    def unpack(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str | None = None) -> Path:
        """`name` must be of our own making."""
        check_file_size(member.file_size)
        self._count += 1
        path = self._folder / (name or str(self._count))
        path.parent.mkdir(exist_ok=True)
        with path.open("wb") as target:
            try:
                source = archive.open(member)
            except (*DAMAGE, OSError, ValueError):
                raise damaged_archive() from None
            try:
                with source:
                    shutil.copyfileobj(source, target)
            except DAMAGE:
                raise damaged_archive() from None
        return path
