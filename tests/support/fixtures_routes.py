"""Werkzeug compiles two URL builders for each route, which is most of the cost of a new application."""

import pytest
from werkzeug.routing import Rule


@pytest.fixture(scope="session", autouse=True)
def _routes_compiled_once():
    compile_builder, builders = Rule._compile_builder, {}

    def compile_once(rule, append_unknown=True):
        key = (rule.rule, tuple(rule._trace), repr(rule.defaults), append_unknown)
        if key not in builders:
            builders[key] = compile_builder(rule, append_unknown)
        return builders[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rule, "_compile_builder", compile_once)
        yield
