import io
import random
import struct
import zlib

import pytest
from PIL import Image, ImageChops, ImageOps, ImageStat
from PIL.ExifTags import Base

from geohazard.features.register.files.photos import Examined, examine
from tests.support.photos import photo

SOUTH_WEST = {1: "S", 2: (33, 30, 0), 3: "W", 4: (70, 15, 36)}


def read(content):
    return examine(io.BytesIO(content))


def thumbnail(content):
    return Image.open(io.BytesIO(read(content).thumbnail_jpeg))


def assert_upright(content):
    small, upright = thumbnail(content), ImageOps.exif_transpose(Image.open(io.BytesIO(content)))
    assert small.width / small.height == pytest.approx(upright.width / upright.height, abs=0.01)
    assert max(ImageStat.Stat(ImageChops.difference(small, upright.resize(small.size))).mean) < 8
    assert max(small.size) <= 640
    assert not small.getexif()


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_thumbnails_are_upright(format, orientation):
    image = Image.new("RGB", (80, 40), "white")
    image.paste("black", (0, 0, 40, 20))
    assert_upright(photo(image, format, orientation))


@pytest.mark.parametrize("name", ["landscape_6.jpg", "portrait_5.jpg"])
def test_real_turned_photos(shared_data, name):
    assert_upright((shared_data / "photos" / name).read_bytes())


def test_real_position_and_time(shared_data):
    found = read((shared_data / "photos" / "DSCN0010.jpg").read_bytes())
    assert (found.lon, found.lat) == pytest.approx((11.885127, 43.467448), abs=1e-6)
    assert found.taken_at == "2008-10-22T16:28:39"


def test_position_and_time_outlast_a_truncation():
    tags = {Base.DateTimeOriginal: "2025:05:13 09:30:00", Base.OffsetTimeOriginal: "-04:00"}
    whole = photo(Image.linear_gradient("L"), gps=SOUTH_WEST, tags=tags)
    assert read(whole[:-300]) == Examined("image/jpeg", None, -70.26, -33.5, "2025-05-13T09:30:00-04:00")


@pytest.mark.parametrize("odd", [{2: (0, 0, 0), 4: (0, 0, 0)}, {2: (91, 0, 0)}, {1: "?"}, {9: "V"}])
def test_a_bad_position_or_time_is_left_out(odd):
    found = read(photo(gps=SOUTH_WEST | odd, tags={Base.DateTimeOriginal: "0000:00:00 00:00:00"}))
    assert found.thumbnail_jpeg
    assert (found.lon, found.lat, found.taken_at) == (None, None, None)


@pytest.mark.parametrize(
    ("mode", "colour", "format", "grey"),
    [("RGBA", (0, 0, 0, 0), "PNG", 255), ("I;16", 32896, "PNG", 128), ("CMYK", (0, 0, 0, 255), "JPEG", 0)],
)
def test_odd_modes(mode, colour, format, grey):
    small = thumbnail(photo(Image.new(mode, (8, 8), colour), format))
    assert small.getpixel((4, 4)) == pytest.approx((grey,) * 3, abs=2)


@pytest.mark.parametrize("side_px", [8000, 60000])
def test_a_bomb_is_never_decoded(side_px, monkeypatch):
    png = photo(format="PNG")
    header = b"IHDR" + struct.pack(">II", side_px, side_px) + png[24:29]
    allocated = []
    monkeypatch.setattr(Image.core, "new", lambda *arguments: allocated.append(arguments))
    assert read(png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]) == Examined("image/png")
    assert not allocated


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damage_never_raises():
    chance, whole = random.Random(1), photo(gps=SOUTH_WEST)
    for _ in range(200):
        damaged = bytearray(whole)
        damaged[chance.randrange(3, 200)] = chance.randrange(256)
        assert read(damaged).media_type == "image/jpeg"
