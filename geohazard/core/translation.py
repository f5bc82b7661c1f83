"""Messages in a given language, for pages and for mail. The PO files are merged when first needed."""

import functools
import io
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from geohazard.refusal import OWN_TRANSLATION, Message
from geohazard.resources import TRANSLATIONS

if TYPE_CHECKING:  # most commands translate nothing
    from babel.support import NullTranslations

LANGUAGES = ("en", "zh")


def in_language(message: object, language: str, reword: Callable[[str], str] = str) -> str:
    """Text that is no `Message` is somebody's own, and stays as it is."""
    if not isinstance(message, Message):
        return str(message)
    if message.template == OWN_TRANSLATION:
        return str(message.values["zh" if language.startswith("zh") else "en"])
    values = {
        key: in_language(v, language, reword) if isinstance(v, Message) else v
        for key, v in message.values.items()
    }
    return reword(translations(language).gettext(message.template)) % values


def entries_of(path: Path) -> list[tuple[str, str]]:
    from babel.messages import pofile

    catalog = pofile.read_po(io.BytesIO(path.read_bytes()), abort_invalid=True)
    return [(str(entry.id), str(entry.string)) for entry in catalog if entry.id]


@functools.cache
def merged(folder: Path) -> dict[str, str]:
    return {text: local for path in sorted(folder.glob("*.po")) for text, local in entries_of(path) if local}


@functools.cache
def translations(language: str) -> "NullTranslations":
    from babel.messages import Catalog, mofile
    from babel.support import Translations

    catalog = Catalog(locale=language, fuzzy=False)
    for text, local in merged(TRANSLATIONS / language).items():
        catalog.add(text, local)
    compiled = io.BytesIO()
    mofile.write_mo(compiled, catalog)
    compiled.seek(0)
    return Translations(compiled)
