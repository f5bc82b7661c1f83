"""The manual's links lead somewhere, and the files and buttons that it names exist."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

from geohazard.core.translation import merged
from geohazard.resources import TRANSLATIONS

CHECKOUT = Path(__file__).resolve().parent.parent
DOCS = CHECKOUT / "docs"
README = CHECKOUT / "README.md"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]
SOURCE_FOLDERS = (".ci", "benchmarks", "geohazard", "migrations", "scripts", "seed", "templates", "tests")
# Not the tail of an address or of another path, such as /api/docs/.
DOCS_PATH = re.compile(r"(?<![\w/.-])docs/[\w/.#-]*\w")
# A path with a capital holds a placeholder, such as NAME.
CODE_PATH = re.compile(r"[a-z_]+(/[a-z_0-9]+)+(/|\.(py|js|html|toml|json))")


@cache
def blocks(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text("utf-8"))


def spans(page):
    return [span for block in blocks(page) for span in block.children or ()]


def anchors(page):
    """As GitHub names headings."""
    seen = Counter()
    for opening, heading in zip(blocks(page), blocks(page)[1:], strict=False):
        if opening.type == "heading_open":
            words = "".join(span.content for span in heading.children)
            name = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
            yield f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1


def links(page):
    addresses = (span.attrs.get("href") or span.attrs.get("src") for span in spans(page))
    return [unquote(address) for address in addresses if address and not urlsplit(address).scheme]


def target(page, link):
    path = link.partition("#")[0]
    return (page.parent / path).resolve() if path else page


def is_dead(page, link):
    path, anchor = target(page, link), link.partition("#")[2]
    return not path.exists() or (bool(anchor) and anchor not in anchors(path))


def test_a_missing_page_picture_or_heading_counts_as_dead(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Bishop's `ru`\n## Checks\n## Checks\n```sh\n# comment [x](code.md)\n```\n"
        "[a](#bishops-ru) [b](page.md#checks-1) [c](https://example.com/x.md) [d](#checks-2) [e](#comment)\n\n"
        "| f | g |\n|---|---|\n| [f](gone.md) | ![g](gone.png) |\n",
        "utf-8",
    )
    dead = [link for link in links(page) if is_dead(page, link)]
    assert dead == ["#checks-2", "#comment", "gone.md", "gone.png"]


def test_no_link_is_dead():
    assert [(page.name, link) for page in PAGES for link in links(page) if is_dead(page, link)] == []


def test_every_page_and_picture_is_linked_from_another_page():
    linked = {target(page, link) for page in PAGES for link in links(page) if target(page, link) != page}
    assert [path for path in DOCS.rglob("*.*") if path not in linked] == []


def test_the_pages_that_the_source_names_exist():
    paths = [*CHECKOUT.iterdir(), *(path for name in SOURCE_FOLDERS for path in (CHECKOUT / name).rglob("*"))]
    named = [
        (path.name, link)
        for path in paths
        if path.is_file() and path.suffix != ".pyc"
        for link in DOCS_PATH.findall(path.read_text("utf-8", errors="replace"))
    ]
    assert "Caddyfile" in dict(named)
    assert [(name, link) for name, link in named if is_dead(README, link)] == []


def test_the_source_files_that_the_pages_name_exist():
    code = {span.content for page in PAGES for span in spans(page) if span.type == "code_inline"}
    named = set(filter(CODE_PATH.fullmatch, code))
    roots = (CHECKOUT, CHECKOUT / "geohazard", CHECKOUT / "geohazard" / "features")
    assert named
    assert [path for path in sorted(named) if not any((root / path).exists() for root in roots)] == []


def test_what_a_page_sets_in_bold_is_a_text_of_the_product():
    texts = {*merged(TRANSLATIONS / "zh"), *merged(TRANSLATIONS / "zh" / "scripts")}
    bold = [
        (page.name, label)
        for page in DOCS.glob("*.md")
        if page.name != "benchmarks.md"  # where bold marks a missed target
        for opening, words in pairwise(spans(page))
        if opening.type == "strong_open"
        for label in words.content.split(" → ")
    ]
    assert bold
    assert [(name, label) for name, label in bold if label not in texts] == []
