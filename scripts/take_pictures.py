"""Follows docs/first-hour.md in Chromium on a new demo, and retakes its pictures and the README's.

It presses each button by the name that the page gives it, so it fails where the product has changed.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
PASSWORD = "only for these pictures"


@contextmanager
def demo_server(filled_home: Path | None) -> Iterator[str]:
    """Gives the link that creates the first administrator."""
    with tempfile.TemporaryDirectory() as home:
        if filled_home:
            shutil.copytree(filled_home, home, dirs_exist_ok=True)
        # No setting is inherited, since one could name a real database.
        settings = {name: value for name, value in os.environ.items() if not name.startswith("GEOHAZARD_")}
        settings |= {"GEOHAZARD_HOME": home, "GEOHAZARD_BASE_MAPS": "none", "GEOHAZARD_LOG_LEVEL": "warning"}
        command = [sys.executable, "-u", "-m", "geohazard", "serve", "--demo", "--port", "0"]
        with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as server:
            try:
                links = (re.search(r"http\S+/setup/\S+", line) for line in server.stdout or ())
                yield next(link[0] for link in links if link)
            finally:
                server.terminate()


def choose(page: Page, *labels: str) -> None:
    """Presses links or buttons in turn. One in the menu may end in a count."""
    for label in labels:
        name = re.compile(rf"^\s*{re.escape(label)}(\s+\d.*)?\s*$", re.DOTALL)
        page.get_by_role("link", name=name).or_(page.get_by_role("button", name=name)).first.click()
        page.wait_for_load_state("networkidle")


def take(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.screenshot(path=IMAGES / f"{name}.jpg", quality=75, animations="disabled")


def start(page: Page, setup_link: str) -> None:
    page.goto(setup_link)
    page.get_by_label("User name").fill("engineer")
    for field in page.locator("input[type=password]").all():
        field.fill(PASSWORD)
    choose(page, "Create and sign in")
    expect(page.get_by_role("heading", level=1)).to_have_text("Today")
    take(page, "today")


def see_the_map(page: Page) -> None:
    choose(page, "Map")
    expect(page.locator("main")).to_contain_text("Alignment sheet")
    expect(page.locator("#map[data-ready] .leaflet-tile-loaded").first).to_be_visible(timeout=60_000)
    expect(page.locator(".leaflet-tile:not(.leaflet-tile-loaded)")).to_have_count(0, timeout=60_000)
    page.wait_for_timeout(1000)  # tiles fade in
    take(page, "map")


def follow_the_slide(page: Page) -> None:
    choose(page, "Today", "The terrain suggests it", "Today", "An inspector confirms it")
    choose(page, "Today", "A gauge speeds up")
    take(page, "gauge")
    page.go_back()
    choose(page, "The strain margin shrinks", "Today", "A plan funds the repair", "Today", "The risk falls")
    expect(page.locator("main")).to_contain_text("Forecast against result")


def inspect(page: Page) -> None:
    choose(page, "Ranking")
    page.locator("main tbody a[href^='/points/']").first.click()
    page.wait_for_load_state("networkidle")
    take(page, "point")
    choose(page, "Inspect")
    page.locator("input[name^='answer.']:not(:checked):visible").first.check()
    choose(page, "Save the inspection", "Visits and photos")
    expect(page.locator("#history")).to_contain_text("engineer")


def plan(page: Page) -> None:
    choose(page, "Planning", "Plans")
    page.locator("input[name=name]").fill("Next year")
    page.locator("input[name=budget]").fill("5000000")
    choose(page, "Make a plan")
    expect(page.get_by_role("button", name="Approve", exact=True)).to_be_visible(timeout=60_000)
    take(page, "plan")
    choose(page, "Approve", "Approve and open the work", "Work orders")
    expect(page.locator("main")).to_contain_text("engineer")
    choose(page, "Reports", "Report to print")
    take(page, "report")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--copy-of", type=Path, help="a store that `geohazard demo` has just filled, to save time"
    )
    program = os.environ.get("GEOHAZARD_TEST_CHROMIUM") or shutil.which("chromium-headless-shell")
    with demo_server(parser.parse_args().copy_of) as setup_link, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program or shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 860})
        start(page, setup_link)
        see_the_map(page)
        follow_the_slide(page)
        inspect(page)
        plan(page)


if __name__ == "__main__":
    main()
