"""What a script imports. A page that names it all at once saves a round trip for each level of imports."""

import posixpath
import re
from functools import cache

from geohazard.resources import STATIC

_IMPORTED = re.compile(rb'\b(?:from|import)\s*\(?"(\.\.?/[^"]+)"')


def imported_by(path: str, script: bytes) -> list[str]:
    return [posixpath.normpath(f"{path}/../{name.decode()}") for name in _IMPORTED.findall(script)]


@cache
def modules_under(*filenames: str) -> tuple[str, ...]:
    """All that these static files import, however indirectly."""
    found = list(filenames)
    for filename in found:
        found += (
            each for each in imported_by(filename, (STATIC / filename).read_bytes()) if each not in found
        )
    return tuple(found[len(filenames) :])
