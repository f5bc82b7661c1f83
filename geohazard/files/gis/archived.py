"""Finding and unpacking the layers that lie in an archive."""

import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from geohazard.files.gis.geodatabase import TABLE_FILE, geodatabase_layers
from geohazard.files.gis.layers import Layer
from geohazard.files.unpacking import Scratch

Members = dict[PurePosixPath, zipfile.ZipInfo]


class LayerFile(NamedTuple):
    """A file of layers in an archive."""

    name: PurePosixPath
    label: str
    folder: str | None
    archive: zipfile.ZipFile
    members: Members
    scratch: Scratch

    def unpacked(self) -> Path:
        return self.scratch.unpack(self.archive, self.members[self.name])

    def unpacked_beside(self, endings: Iterable[str]) -> dict[str, Path]:
        by_name = {str(name).lower(): member for name, member in self.members.items()}
        beside = {ending: by_name.get(str(self.name.with_suffix(ending)).lower()) for ending in endings}
        return {
            ending: self.scratch.unpack(self.archive, member) for ending, member in beside.items() if member
        }


def geodatabases(archive: zipfile.ZipFile, members: Members, scratch: Scratch) -> list[Layer]:
    numbers: dict[PurePosixPath, int] = {}
    folders: dict[Path, None] = {}
    for name, member in members.items():
        if TABLE_FILE.fullmatch(name.name.lower()):
            number = numbers.setdefault(name.parent, len(numbers))
            folders[scratch.unpack(archive, member, f"{number}.gdb/{name.name.lower()}").parent] = None
    return [layer for folder in folders for layer in geodatabase_layers(folder)]


def ending_in(members: Members, endings: tuple[str, ...]) -> list[PurePosixPath]:
    return sorted(name for name in members if name.suffix.lower() in endings)
