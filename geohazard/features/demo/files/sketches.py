"""Drawings that stand in for the demo's photos. Each says on its face that it is synthetic."""

import io
import math
from typing import Literal

from PIL import Image, ImageDraw, ImageFont

Scene = Literal["slide", "repaired", "washout"]

_WIDTH, _HEIGHT = 720, 405
_SOIL, _SHADOW, _PIPE = "#b08a5b", "#6f5236", "#2f3438"


def sketch_jpeg(scene: Scene, caption: str) -> io.BytesIO:
    picture = Image.new("RGB", (_WIDTH, _HEIGHT), "#cfe0ec")
    draw, phase = ImageDraw.Draw(picture), sum(caption.encode())
    for top, swell, colour in ((75, 22, "#a9b9b4"), (100, 12, "#8fa374"), (300, 7, "#7c9463")):
        skyline = [(x, top + swell * math.sin(x / 110 + top + phase)) for x in range(0, _WIDTH + 1, 20)]
        draw.polygon([*skyline, (_WIDTH, _HEIGHT), (0, _HEIGHT)], colour)
    {"slide": _slide, "repaired": _repaired, "washout": _washout}[scene](draw)
    for x in (90, 630):  # the posts that mark the line
        draw.rectangle((x - 4, 225, x + 4, 275), "#f2c514")
        draw.rectangle((x - 4, 225, x + 4, 235), "#c0392b")
    # Within the middle, which is what a cropped thumbnail keeps.
    draw.rounded_rectangle((215, 88, 505, 138), 6, "#1b2733")
    for y, size, words in ((104, 23, "SYNTHETIC DRAWING"), (127, 15, caption)):
        draw.text((_WIDTH / 2, y), words, "white", ImageFont.load_default(size), anchor="mm")
    stream = io.BytesIO()
    picture.save(stream, "JPEG", quality=85)
    stream.seek(0)
    return stream


def _slide(draw: ImageDraw.ImageDraw) -> None:
    draw.chord((220, 135, 500, 330), 180, 360, _SHADOW)
    draw.ellipse((215, 165, 505, 340), _SOIL)
    for y in range(195, 310, 28):
        draw.line([(x, y + x * 7 % 11) for x in range(275, 450, 24)], _SHADOW, 3)


def _repaired(draw: ImageDraw.ImageDraw) -> None:
    draw.ellipse((215, 145, 505, 335), "#9db27f")
    draw.arc((200, 132, 520, 350), 170, 370, "#d5d8da", 7)
    for x in (300, 360, 420):
        draw.line((x, 165, 360 + (x - 360) / 2, 305), "#d5d8da", 6)
    for x in range(230, 490, 26):
        draw.rectangle((x, 305, x + 26, 335), "#a8adb1", "#6d7479")


def _washout(draw: ImageDraw.ImageDraw) -> None:
    banks = [(335, 125), (385, 125), (430, 200), (505, 265), (560, 405), (150, 405), (215, 270), (295, 195)]
    draw.polygon(banks, _SOIL)
    draw.polygon([(360 + (x - 360) * 0.55, y) for x, y in banks], _SHADOW)
    draw.line([(360, 130), (350, 200), (372, 290), (345, 405)], "#8fb3c4", 12)
    draw.line((218, 272, 505, 272), _PIPE, 20)
    draw.line((218, 267, 505, 267), "#68727a", 3)
