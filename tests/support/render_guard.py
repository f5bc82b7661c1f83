"""Fails any web test in which a template opens the store or sends it a statement."""

import threading

from jinja2 import Template
from sqlalchemy import event


class RenderGuard(threading.local):
    """`faults` names the templates that reached the store, in any thread."""

    def __init__(self, faults):
        self.faults, self.rendering = faults, []

    def watch(self, store, monkeypatch):
        render = Template.render

        def watched_render(template, *args, **values):
            self.rendering.append(template.name or "a template from a string")
            try:
                return render(template, *args, **values)
            finally:
                self.rendering.pop()

        monkeypatch.setattr(Template, "render", watched_render)
        for name in ("checkout", "before_cursor_execute"):
            event.listen(store.engine, name, self._note)

    def _note(self, *_):
        self.faults.extend(self.rendering[-1:])
