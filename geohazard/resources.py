"""Where the folders that ship with the package are: inside it in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

MIGRATIONS = _ROOT / "migrations"
SEED = _ROOT / "seed"
TEMPLATES = _ROOT / "templates"
STATIC = _PACKAGE / "web" / "static"
TRANSLATIONS = _PACKAGE / "web" / "translations"
