"""The sections that features add to each other's pages.

A view passes `panels=load_panels(subject, "slot", ...)`. Its template calls `panels.styles()` in the head, and
`panels.show("slot")` where the slot stands. A panel's template sees the page's values, and over them its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flask import url_for
from jinja2 import pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from geohazard.feature import Panel, load
from geohazard.web.access import current_caller

PanelValues = Mapping[str, Any]


@dataclass(frozen=True)
class LoadedPanels:
    by_slot: Mapping[str, list[tuple[Panel, PanelValues]]]

    @pass_context
    def show(self, page: Context, slot: str, **given: Any) -> Markup:
        return Markup().join(
            Markup(
                page.environment.get_template(panel.template).render({**page.get_all(), **given, **values})
            )
            for panel, values in self.by_slot[slot]
        )

    def style_files(self) -> list[str]:
        names = (name for shown in self.by_slot.values() for panel, _ in shown for name in panel.styles)
        return list(dict.fromkeys(names))

    def styles(self) -> Markup:
        link = Markup('<link rel="stylesheet" href="{}">')
        return Markup("\n").join(link.format(url_for("static", filename=name)) for name in self.style_files())


def load_panels(subject: object, *slots: str) -> LoadedPanels:
    """All in one read of the store. The view has made sure that the caller may see the subject."""
    caller = current_caller()
    by_slot: dict[str, list[tuple[Panel, PanelValues]]] = {slot: [] for slot in slots}
    wanted = [
        panel
        for panel in caller.store.features.listed(lambda feature: feature.panels)
        if panel.slot in by_slot
    ]
    loaded: dict[str | None, PanelValues | None] = {None: {}}  # panels may share a loader
    with caller.store.read() as connection:
        for panel in sorted(wanted, key=lambda panel: panel.order):
            if panel.load and panel.load not in loaded:
                loaded[panel.load] = load(panel.load)(caller, connection, subject)
            if (values := loaded[panel.load]) is not None:
                by_slot[panel.slot].append((panel, values))
    return LoadedPanels(by_slot)
