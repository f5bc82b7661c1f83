"""`python -m tests.formats.freeze` writes this version's folder. That of a released version never changes."""

import json
import shutil
import sqlite3
import tarfile
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

from geohazard.app.bootstrap import open_store
from geohazard.app.features import FEATURES
from geohazard.app.web_app import create_app
from geohazard.features.admin.services.backup import back_up
from geohazard.settings import Settings
from geohazard.store.engines import EMBEDDED_FILE
from geohazard.web.site import site_of
from tests.formats.frozen import FORMATS
from tests.formats.surface import public_surface
from tests.support import used_store


def freeze(folder, home):
    settings = Settings(home, base_maps="none")
    with closing(open_store(settings)) as store:
        used_store.fill(store)
        seen = used_store.seen_by_users(store)
    back_up(settings, FEATURES, folder / "backup.zip")
    (folder / "backup.zip").chmod(0o644)
    with closing(sqlite3.connect(home / EMBEDDED_FILE)) as connection:
        connection.execute("VACUUM")
    with tarfile.open(folder / "store.tar.xz", "w:xz") as archive:
        for name in (EMBEDDED_FILE, "attachments"):
            archive.add(home / name, name, filter=_without_owner)
    lists = (f"{_json(key)}: [\n{_lines(map(_json, items))}\n]" for key, items in seen.items())
    (folder / "expected.json").write_text(f"{{\n{_lines(lists)}\n}}\n", "utf-8")

    app = create_app(settings)
    with closing(site_of(app).store):
        entries = (f"{_json(name)}: {_json(entry)}" for name, entry in sorted(public_surface(app).items()))
    (folder / "surface.json").write_text(f"{{\n{_lines(entries)}\n}}\n", "utf-8")


def _without_owner(entry):
    return entry.replace(uid=0, gid=0, uname="", gname="", deep=False)


def _json(value):
    return json.dumps(value, ensure_ascii=False)


def _lines(texts):
    return ",\n".join(texts)


if __name__ == "__main__":
    # Not the installed version, which may be a released one that lags behind the checkout.
    project = tomllib.loads((FORMATS.parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
    folder = FORMATS / project["version"]
    if folder.exists():
        raise SystemExit(
            f"{folder} exists. Raise the version, or delete that folder if it was never released."
        )
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, "frozen")
        draft.mkdir()
        freeze(draft, Path(scratch, "home"))
        print(shutil.copytree(draft, folder))
