"""One release of the field app: the files that a phone keeps, and a version that follows their content."""

import base64
import hashlib
import json
import re
from pathlib import Path
from typing import NamedTuple

from flask import current_app, url_for

from geohazard import resources
from geohazard.web import grades, language
from geohazard.web.script_modules import imported_by

_LINKED = re.compile(r'\b(?:src|href)="(/[^"?#]+)')


class Release(NamedTuple):
    version: str
    integrity_by_path: dict[str, str]


def release_of(shell: str) -> Release:
    """All of `static/field`, the static files that the page links, and whatever those import."""
    folders = _static_folders()
    own = url_for("static", filename="field/")
    own_folder = Path(current_app.static_folder or "") / "field"
    paths = [own + file.relative_to(own_folder).as_posix() for file in own_folder.rglob("[!.]*")]
    paths += _LINKED.findall(shell)
    files: dict[str, str] = {}
    while paths:
        path = paths.pop()
        candidates = (folder / path.removeprefix(root) for root, folder in folders if path.startswith(root))
        if path in files or (file := next(filter(Path.is_file, candidates), None)) is None:
            continue
        content = file.read_bytes()
        files[path] = f"sha256-{base64.b64encode(hashlib.sha256(content).digest()).decode()}"
        paths += imported_by(path, content) if file.suffix == ".js" else []
    # The page's sources, since the page itself has a new nonce every time.
    templates = [file.read_text("utf-8") for file in sorted((resources.TEMPLATES / "field").glob("*.*"))]
    is_demo = "synthetic-notice" in shell
    sources = [files, templates, language.script_translations("zh"), repr(grades.GRADES), is_demo]
    version = hashlib.sha256(json.dumps(sources, sort_keys=True).encode()).hexdigest()[:16]
    return Release(version, dict(sorted(files.items())))


def _static_folders() -> list[tuple[str, Path]]:
    owners = {"static": current_app, "bootstrap.static": current_app.blueprints["bootstrap"]}
    return [(url_for(name, filename=""), Path(owner.static_folder or "")) for name, owner in owners.items()]
