"""The wheel works away from the checkout. It borrows this environment's dependencies, so needs no network."""

import json
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.served import Visitor, environment_for, served

pytestmark = pytest.mark.slow

CHECKOUT = Path(__file__).resolve().parent.parent


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def scripts(tmp_path):
    """The scripts folder of a new environment that holds the wheel, built from the source archive."""
    output_of(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", CHECKOUT)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    root = tmp_path / "environment"
    venv.create(root, symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": root, "platbase": root})
    pip = (sys.executable, "-m", "pip", "--python", root)
    output_of(*pip, "install", "--no-index", "--no-deps", "--no-compile", wheel)
    # Python reads no .pth file in a folder added this way, so the editable install stays out of sight.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"), "utf-8")
    return Path(paths["scripts"])


def test_the_wheel_runs_the_demo_and_serves_its_pages(scripts, tmp_path):
    elsewhere = {"cwd": tmp_path, "env": environment_for(tmp_path / "home")}
    imported = output_of(scripts / "python", "-c", "import geohazard; print(geohazard.__file__)", **elsewhere)
    assert Path(imported.strip()).is_relative_to(scripts.parent)

    output_of(scripts / "geohazard", "demo", "--points", "40", **elsewhere)
    assert len(json.loads(output_of(scripts / "geohazard", "rank", "--json", **elsewhere))) == 40

    with served([scripts / "geohazard"], tmp_path / "home") as server:
        visitor = Visitor(server["url"])
        visitor.submit(server["setup_url"], username="first", password="a long password")
        assert "修改密码" in visitor.read("/account/password?lang=zh")
        for path in ("/account/password", "/api/docs"):
            assets = re.findall(r'<(?:link|script|img)\b[^>]* (?:href|src)="([^"]+)"', visitor.read(path))
            assert "/static/css/site.css" in assets
            assert all(visitor.read(asset) for asset in assets)
