"""The elevation files that a user sends: GeoTIFF, ASCII grid and SRTM, loose or zipped. Only headers are read here."""

import re
import shutil
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any
from uuid import uuid4

import numpy as np
import rasterio
from pyproj import CRS
from pyproj.exceptions import ProjError
from rasterio._err import CPLE_BaseError
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from geohazard.files.archives import DAMAGE, damaged_archive, open_archive
from geohazard.files.coordinates.crs import definition_of
from geohazard.files.limits import check_file_size
from geohazard.files.rasters.pyramid import gdal_settings
from geohazard.files.unpacking import members_of
from geohazard.refusal import Refusal, msg

MAX_FILES = 2000
MAX_CELLS = 2 * 10**9
METRES_IN = {"m": 1.0, "ft": 0.3048}
_MAX_BLOCK_CELLS = 10**8  # GDAL unpacks a block whole
_ENDINGS = (".tif", ".tiff", ".gtif", ".asc", ".hgt")
_BESIDE = (".prj", ".tfw")
_IGNORED = (*_BESIDE, ".xml", ".ovr", ".aux")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ASCII_GRID = re.compile(rb"\s*(ncols|nrows|[xy]llc(orner|enter)|cellsize)\s", re.IGNORECASE)
_ASCII_HEADER = re.compile(rb"(\s*(?:nc|nr|[xy]ll|cell|d[xy]|nod)\w*[ \t]+\S+)+", re.IGNORECASE)
_SRTM_NAME = re.compile(r"[NS]\d\d[EW]\d{3}", re.IGNORECASE)
_EXTENSION = re.compile(r',\s*EXTENSION\["PROJ4","[^"]*"\]')
_BOM = b"\xef\xbb\xbf"


@dataclass(frozen=True)
class Source:
    name: str
    path: Path
    driver: str
    crs: str
    transform: Any
    height: int
    width: int
    unit_m: float | None  # of its heights, where it states one

    def open(self) -> Any:
        return _opened(self.path, self.driver)


def _opened(path: Path, driver: str) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(path, driver=driver)


@contextmanager
def faults_of(name: str) -> Iterator[None]:
    """A refusal names the file that it is about."""
    try:
        try:
            yield
        except (RasterioError, CPLE_BaseError, UnicodeError) as error:
            raise Refusal(msg("the file is damaged or cut short")) from error
    except Refusal as refusal:
        raise Refusal(msg("%(column)s: %(cause)s", column=name, cause=refusal.message)) from refusal


def find_sources(files: Sequence[tuple[str, Path]], folder: Path, crs: str | None) -> list[Source]:
    """`files` have their senders' names. `folder` must last as long as the sources are used."""
    stated = definition_of(crs) if crs else None
    paths = {PurePosixPath(name): path for name, path in files}
    sources: list[Source] = []
    for name, path in files:
        if Path(name).suffix.lower() in _IGNORED and len(files) > 1:
            continue
        check_file_size(path.stat().st_size)
        beside = {each: partial(_bytes_of, other) for each, other in paths.items()}
        beside |= {
            PurePosixPath(name).with_suffix(ending): partial(_bytes_of, other)
            for ending in _BESIDE
            for other in (path.with_suffix(ending), path.with_suffix(ending.upper()))
            if other.is_file()
        }
        if _start_of(path).startswith(b"PK"):
            sources += _in_archive(name, path, folder, stated)
        else:
            sources.append(_source(PurePosixPath(name), _linked(path, folder), beside, stated))
        if len(sources) > MAX_FILES:
            raise _too_many_files()
    if not sources:
        raise _no_model()
    if sum(source.height * source.width for source in sources) > MAX_CELLS:
        raise Refusal(
            msg("a survey may have %(most)s million cells: clip it to the corridor", most=MAX_CELLS // 10**6)
        )
    return sources


def _bytes_of(path: Path) -> IO[bytes]:
    return path.open("rb")


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(256)


def _new_place(folder: Path) -> Path:
    """In a folder of its own, so that GDAL finds nothing beside it but what we put there."""
    own = folder / uuid4().hex
    own.mkdir()
    return own / "grid"


def _linked(path: Path, folder: Path) -> Path:
    place = _new_place(folder)
    try:
        place.symlink_to(path.resolve())
    except OSError:
        shutil.copyfile(path, place)
    return place


def _in_archive(archive_name: str, path: Path, folder: Path, crs: str | None) -> list[Source]:
    with faults_of(archive_name), open_archive(path) as archive:
        members = members_of(archive)
        beside = {name: partial(archive.open, member) for name, member in members.items()}
        if len(members) > 3 * MAX_FILES:
            raise _too_many_files()
        sources = []
        try:
            for name, member in members.items():
                with archive.open(member) as packed:
                    start = packed.read(256)
                    if name.suffix.lower() not in _ENDINGS and not _ASCII_GRID.match(start):
                        continue
                    with (place := _new_place(folder)).open("wb") as unpacked:
                        unpacked.write(start)
                        shutil.copyfileobj(packed, unpacked)
                sources.append(_source(name, place, beside, crs))
        except DAMAGE:
            raise damaged_archive() from None
        if not sources:
            raise _no_model()
        return sources


def _source(
    name: PurePosixPath, path: Path, others: Mapping[PurePosixPath, Callable[[], IO[bytes]]], crs: str | None
) -> Source:
    beside = {}
    for other, opened in others.items():
        if other.suffix.lower() in _BESIDE and (other.parent, other.stem) == (name.parent, name.stem):
            with opened() as file:
                beside[other.suffix.lower()] = file.read(20_000)
    with faults_of(name.name), gdal_settings():
        path, driver = _named_for_its_driver(name, path)
        if driver == "AAIGrid":
            _check_numbers(path)
        if ".tfw" in beside:
            path.with_suffix(".tfw").write_bytes(beside[".tfw"])
        with _opened(path, driver) as file:
            _check(file)
            written = beside.get(".prj", b"").decode("utf-8-sig", "replace")
            own = file.crs.to_wkt(version="WKT2_2019") if file.crs else written
            system = _system(crs or own)
            unit_m = _unit_m(file.units[0], system)
            flat = system.to_2d().to_wkt()
            return Source(name.name, path, driver, flat, file.transform, file.height, file.width, unit_m)


def _named_for_its_driver(name: PurePosixPath, path: Path) -> tuple[Path, str]:
    start = _start_of(path)
    if start.startswith(_TIFF):
        return path.rename(path.with_suffix(".tif")), "GTiff"
    if _ASCII_GRID.match(start.removeprefix(_BOM)):
        skipped = len(start) - len(start.removeprefix(_BOM).lstrip())
        if not skipped:
            return path.rename(path.with_suffix(".asc")), "AAIGrid"
        with path.open("rb") as marked, path.with_suffix(".asc").open("wb") as plain:
            marked.seek(skipped)
            shutil.copyfileobj(marked, plain)
        return path.with_suffix(".asc"), "AAIGrid"
    if name.suffix.lower() != ".hgt":
        raise _no_model()
    if not (corner := _SRTM_NAME.search(name.name)):
        raise Refusal(msg("an SRTM file is placed by its name, which must be like N38E109.hgt"))
    return path.rename(path.with_name(f"{corner[0].upper()}.hgt")), "SRTMHGT"


def _check_numbers(path: Path) -> None:
    """GDAL would read a word such as NA as a height of 0."""
    with path.open("rb") as file:
        header = _ASCII_HEADER.match(file.read(2000))
        file.seek(header.end() if header else 0)
        while block := file.read(2**22) + file.readline(2**22):
            if block.lower().replace(b"nan", b"").translate(None, b"0123456789.,+-e \t\r\n\x1a"):
                raise Refusal(
                    msg("the grid holds words where heights should be; write gaps as its NODATA value")
                )


def _check(file: Any) -> None:
    heights = [meaning for meaning in file.colorinterp if meaning.name != "alpha"]
    if len(heights) != 1 or file.dtypes[0] == "uint8" or file.dtypes[0].startswith("complex"):
        raise Refusal(msg("this is a picture, not an elevation model, which has one band of heights"))
    place = file.transform
    if place.is_identity or place.is_degenerate or not np.isfinite(place[:6]).all():
        raise Refusal(msg("the file does not say where it lies; export it with its georeferencing"))
    if min(file.height, file.width) < 3:
        raise Refusal(msg("an elevation model needs at least 3 rows and 3 columns"))
    if np.prod(file.block_shapes[0], dtype=float) > _MAX_BLOCK_CELLS:
        raise Refusal(msg("the file is stored in one huge block; save it as a tiled GeoTIFF"))


def _system(definition: str) -> CRS:
    try:
        # GDAL spells Web Mercator out again in an extension, which is the kind of clause that may name a path.
        return CRS(definition_of(_EXTENSION.sub("", definition)))
    except (Refusal, ProjError):
        raise Refusal(
            msg("the file names no known coordinate system: give one with --crs, such as EPSG:32649")
        ) from None


def _unit_m(band_unit: str | None, system: CRS) -> float | None:
    unit = (band_unit or "").casefold()
    if re.search("f(oo|ee)?t", unit):
        return 1200 / 3937 if "us" in unit else METRES_IN["ft"]
    if re.fullmatch("m|met(er|re)s?", unit):
        return 1.0
    upward = [axis.unit_conversion_factor for axis in system.axis_info if axis.direction == "up"]
    return upward[0] if upward else {"cm": 0.01, "dm": 0.1, "mm": 0.001}.get(unit)


def _no_model() -> Refusal:
    return Refusal(
        msg("no elevation model was found; send GeoTIFF, ASCII grid or SRTM .hgt, loose or zipped")
    )


def _too_many_files() -> Refusal:
    return Refusal(msg("a survey may have %(most)s files", most=MAX_FILES))
