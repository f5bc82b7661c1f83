"""What an attached file is, judged by its bytes; and a photo's thumbnail, position and time."""

import io
import re
import threading
from contextlib import suppress
from datetime import datetime
from typing import IO, Any, NamedTuple

from PIL import Image, JpegImagePlugin
from PIL.ExifTags import GPS, IFD, Base

UNKNOWN_TYPE = "application/octet-stream"
THUMBNAIL_PX = 640
# Browsers show these without running anything in them.
PASSIVE_TYPES = ("image/jpeg", "image/png", "image/webp", "image/gif")
_SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/webp": rb"RIFF....WEBP",
    "image/gif": rb"GIF8[79]a",
    "image/heic": rb"....ftyp(hei[cxms]|hev[cx]|m[is]f1)",
    "application/pdf": rb"%PDF-",
}
_MAX_DECODED_PIXELS = 52_000_000
_MAX_SIDE_PX = 65_535  # each row costs memory of its own, however short it is
_decoders = threading.BoundedSemaphore(2)  # each may hold some hundred megabytes
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


class Examined(NamedTuple):
    media_type: str
    thumbnail_jpeg: bytes | None = None
    lon: float | None = None
    lat: float | None = None
    taken_at: str | None = None


def examine(stream: IO[bytes]) -> Examined:
    """Never refuses: what cannot be read is left out, and the file is kept all the same."""
    head = stream.read(16)
    matches = (name for name, signature in _SIGNATURES.items() if re.match(signature, head, re.DOTALL))
    found = Examined(next(matches, UNKNOWN_TYPE))
    if not found.media_type.startswith("image/"):
        return found
    stream.seek(0)
    # Pillow raises errors of many classes on damaged files, and one bad tag must not cost the rest.
    with _decoders, suppress(Exception), _opened(stream, found.media_type) as image:
        if not image.info.get("progressive"):  # which needs memory for its full size at any scale
            image.draft(None, (THUMBNAIL_PX, THUMBNAIL_PX))
        fits = image.width * image.height <= _MAX_DECODED_PIXELS and max(image.size) <= _MAX_SIDE_PX
        exif = Image.Exif()
        with suppress(Exception):
            if fits or image.format != "PNG":  # a PNG is decoded to reach its tags
                exif = image.getexif()
        with suppress(Exception):
            lon, lat = _position(exif.get_ifd(IFD.GPSInfo))
            found = found._replace(lon=lon, lat=lat)
        with suppress(Exception):
            found = found._replace(taken_at=_taken_at(exif.get_ifd(IFD.Exif)))
        if fits:
            found = found._replace(thumbnail_jpeg=_thumbnail(image, exif.get(Base.Orientation, 1)))
    return found


def _opened(stream: IO[bytes], media_type: str) -> Image.Image:
    """Reads the header alone."""
    if media_type == "image/jpeg":
        return JpegImagePlugin.JpegImageFile(stream)  # `Image.open` refuses the 200 megapixels of a phone
    if media_type == "image/heic":
        from pi_heif import HeifImageFile

        heif: Image.Image = HeifImageFile(stream)
        return heif
    return Image.open(stream, formats=["PNG", "WEBP", "GIF"])


def _thumbnail(image: Image.Image, orientation: int) -> bytes:
    """Upright, on white, and without the original's tags."""
    if image.mode.startswith("I;16"):
        image = image.point(lambda level: level / 257)
    image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    image.thumbnail((THUMBNAIL_PX, THUMBNAIL_PX))
    flat = Image.new("RGB", image.size, "white")
    flat.paste(image, mask=image if image.mode == "RGBA" else None)
    # `exif_transpose` also rewrites the tags, and fails where another of them is damaged.
    if orientation in _TURNS:
        flat = flat.transpose(_TURNS[orientation])
    written = io.BytesIO()
    flat.save(written, "JPEG", quality=80)
    return written.getvalue()


def _position(gps: dict[int, Any]) -> tuple[float | None, float | None]:
    lon = _degrees(gps[GPS.GPSLongitude]) * {"E": 1, "W": -1}[gps[GPS.GPSLongitudeRef][:1].upper()]
    lat = _degrees(gps[GPS.GPSLatitude]) * {"N": 1, "S": -1}[gps[GPS.GPSLatitudeRef][:1].upper()]
    # A camera without a fix writes zeros, or calls the measurement void.
    has_fix = (lon, lat) != (0, 0) and gps.get(GPS.GPSStatus) != "V"
    return (lon, lat) if has_fix and abs(lon) <= 180 and abs(lat) <= 90 else (None, None)


def _degrees(parts: tuple[float, float, float]) -> float:
    degrees, minutes, seconds = map(float, parts)
    return degrees + minutes / 60 + seconds / 3600


def _taken_at(tags: dict[int, Any]) -> str:
    written = tags[Base.DateTimeOriginal].strip("\0 ")
    local = datetime.fromisoformat(written[:10].replace(":", "-") + written[10:19]).isoformat()
    offset = str(tags.get(Base.OffsetTimeOriginal, "")).strip("\0 ")
    return local + offset if re.fullmatch(r"[+-][01][0-9]:[0-5][0-9]", offset) else local
