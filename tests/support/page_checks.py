"""What is wrong with the page that a browser shows: serious axe-core findings, sideways scroll, English."""

import re
from functools import cache

from axe_playwright_python.base import AXE_SCRIPT

# What a Chinese page may show in Latin letters, besides single letters.
_KEPT = {
    "symbols": "PH SP DI RC CR H_prime V_prime",
    "units": "km cm mm kg MPa kPa bar psi in ft kN kJ GB MB UTC CNY LEL",
    "terrain": "GeoTIFF ASCII SRTM ZIP hgt prj ha",
    "formats": "CSV TSV XLS XLSX ODS HTML PDF JSON GeoJSON GeoPackage Shapefile KML KMZ GPX openapi.json",
    "protocols": "API HTTPS TLS STARTTLS OAuth Webhook Authorization Bearer TOKEN Basic",
    "services": "Microsoft Teams Slack",
    "names": "Geohazard Leaflet English Excel Ctrl GIS GPS WGS EPSG USGS LHASA AHP AUC Esri FBE TOPSIS CFR HSE",
    "values to type": "gcj02 bd09 utf gb18030 cp1252 dmy mdy",
}
_KEPT_WORDS = {word for words in _KEPT.values() for word in words.split()}
_WORD = re.compile(r"[A-Za-z]\w*(?:\.[a-z]+)?", re.ASCII)
_SYMBOL = re.compile(r"[A-Za-z]\d*")
# An option of a command, an address, or the code that the field app gives a new point.
_NOT_WORDS = re.compile(r"--[a-z]+|https?://\S+|F\d{6}-[0-9A-Z-]+")
# Commands and identifiers are typed as they stand. Swagger's view of the API exists only in English.
_NOT_PROSE = "script, style, code, #api-docs"

_SERIOUS_FINDINGS = """async () => {
    const {violations} = await axe.run({resultTypes: ["violations"], elementRef: false});
    return violations.filter(({impact}) => ["serious", "critical"].includes(impact)).map(
        ({id, nodes}) => `${id} (${nodes.length}): ${nodes[0].html.slice(0, 160)} ${nodes[0].failureSummary}`);
}"""

_TEXTS = """skipped => {
    const texts = [];
    for (const element of document.querySelectorAll("*")) {
        if (element.closest(skipped)) continue;
        texts.push(...["title", "placeholder", "aria-label", "alt", "label", "data-label"].map(
            name => element.getAttribute(name)));
        if (element.matches("input[type=submit], input[type=button]")) texts.push(element.value);
        if (element.matches("textarea")) continue; // what is in it is the user's
        for (const node of element.childNodes) if (node.nodeType === Node.TEXT_NODE) texts.push(node.data);
    }
    return [...new Set(texts.filter(Boolean))];
}"""

_OVERFLOW_PX = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
_BROKEN_CHAINAGES = r"""() => {
    const [texts, broken] = [document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), []];
    while (texts.nextNode()) for (const found of texts.currentNode.data.matchAll(/K\d+\+\d+/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, found.index);
        range.setEnd(texts.currentNode, found.index + found[0].length);
        const lines = new Set([...range.getClientRects()].filter(box => box.width).map(box => Math.round(box.top)));
        if (lines.size > 1) broken.push(texts.currentNode.parentElement.outerHTML.slice(0, 160));
    }
    return broken;
}"""
_UNFOLD = """() => {
    for (const each of document.querySelectorAll("details")) Object.assign(each, {name: "", open: true});
    return new Promise(done => requestAnimationFrame(() => setTimeout(done)));
}"""


def serious_findings(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return [f"axe {' '.join(finding.split())}" for finding in page.evaluate(_SERIOUS_FINDINGS)]


def sideways_scroll(page):
    overflow_px = page.evaluate(_OVERFLOW_PX)
    return [f"scrolls sideways by {overflow_px} px"] if overflow_px > 0 else []


def broken_chainages(page):
    return [f"a chainage breaks across lines in {each}" for each in page.evaluate(_BROKEN_CHAINAGES)[:3]]


def untranslated(page, users_text=()):
    """Closed menus and hidden messages count too: they are shown sooner or later."""
    found, longest_first = [], sorted(users_text, key=len, reverse=True)
    for text in page.evaluate(_TEXTS, _NOT_PROSE):
        ours = text
        for typed in longest_first if _english_in(text) else ():
            ours = ours.replace(typed, " ") if _english_in(typed) else ours
        if words := _english_in(ours):
            found.append(f"untranslated {sorted(words)} in: {' '.join(text.split())[:160]}")
    return found


@cache
def _english_in(text):
    words = _WORD.findall(_NOT_WORDS.sub(" ", text))
    return {word for word in words if not _SYMBOL.fullmatch(word)} - _KEPT_WORDS


def faults_of(page, users_text=()):
    page.evaluate(_UNFOLD)
    return (
        serious_findings(page)
        + sideways_scroll(page)
        + broken_chainages(page)
        + untranslated(page, users_text)
    )
