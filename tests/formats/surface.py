"""What docs/api.md calls public, in a form in which two releases can be compared.

Each entry `offers` facts, none of which may go, and makes `demands` of its user, none of which may appear or rise.
"""

import ast
import dataclasses
import importlib
import inspect
import math
import pkgutil
import re
from pathlib import Path

import click

import geohazard
from geohazard import methods
from geohazard.app.features import FEATURES
from geohazard.cli.main import main
from geohazard.features.evaluate.services import METHODS
from geohazard.features.exchange.api.ogc.definition import definition
from geohazard.refusal import Problem, Refusal

ADDRESSES = re.compile(
    r"/(|login|healthz|metrics|ranking|points/\{\}|field/|api/docs|api/openapi.json|ogc.*)"
)
_LIMITS = {"minimum": 1, "exclusiveMinimum": 1, "minLength": 1, "minItems": 1}
_LIMITS |= {"maximum": -1, "exclusiveMaximum": -1, "maxLength": -1, "maxItems": -1}


def public_surface(app):
    entries = [*command_entries(main, "geohazard"), *_route_entries(app), *_method_entries()]
    source = "".join(path.read_text("utf-8") for path in Path(geohazard.__file__).parent.rglob("*.py"))
    entries += [_entry("settings", re.findall(r'"(GEOHAZARD_\w+)"', source)), _entry("evaluate", METHODS)]
    entries.append(
        _entry(
            "jobs that a store may hold", (job.name for job in FEATURES.listed(lambda feature: feature.jobs))
        )
    )
    return dict(entries)


def breaches(old, new):
    found = [f"{name} is gone" for name in old if name not in new]
    for name in old.keys() & new.keys():
        was, now = old[name], new[name]
        found += [f"{name} lost {fact}" for fact in was["offers"] if fact not in now["offers"]]
        found += [
            f"{name} now demands {demand}"
            for demand, height in now["demands"].items()
            if height > was["demands"].get(demand, -math.inf)
        ]
    return sorted(found)


def _entry(name, offers=(), demands=(), **heights):
    return name, {"offers": sorted(set(offers)), "demands": dict.fromkeys(sorted(demands), 1) | heights}


def command_entries(command, name):
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    spellings = [(f"argument {place}", each) for place, each in enumerate(arguments, 1)]
    spellings += [
        (flag, each)
        for each in command.params
        if each not in arguments
        for flag in each.opts + each.secondary_opts
    ]
    yield _entry(name, demands=[spelling for spelling, each in spellings if each.required])
    for spelling, each in spellings:
        offers = ["flag" if getattr(each, "is_flag", False) else "value"]
        offers += [f"choice {choice}" for choice in getattr(each.type, "choices", ())]
        offers += ["repeats"] * (each.multiple or each.nargs < 0)
        offers += [f"default {each.default}"] * (type(each.default) in (str, int, float))
        bounds = {"minimum": getattr(each.type, "min", None), "maximum": getattr(each.type, "max", None)}
        yield _entry(f"{name} {spelling}", offers, **_limits(bounds))
    if isinstance(command, click.Group):
        for child in command.list_commands(None):
            yield from command_entries(command.get_command(None, child), f"{name} {child}")


def _limits(schema):
    return {key: sign * schema[key] for key, sign in _LIMITS.items() if schema.get(key) is not None}


def _route_entries(app):
    for rule in app.url_map.iter_rules():
        if ADDRESSES.fullmatch(path := re.sub("<.*?>", "{}", rule.rule)):
            yield from (_entry(f"{verb} {path}") for verb in rule.methods - {"HEAD", "OPTIONS"})
    yield from openapi_entries(app.api_doc)
    yield from openapi_entries(definition("/ogc"), "/ogc")


def openapi_entries(document, root=""):
    for path, operations in document["paths"].items():
        for verb, operation in operations.items():
            name = f"{verb.upper()} {root}{re.sub('{.*?}', '{}', path)}"
            given = {
                f"{each['in']} {each['name']}": each
                for each in operation.get("parameters", ())
                if each["in"] != "path"
            }
            body = operation.get("requestBody", {})
            for media, content in body.get("content", {}).items():
                given[f"body {media}"] = content | {"required": body.get("required")}
            answers = {
                status: each for status, each in operation.get("responses", {}).items() if status < "3"
            }
            yield _entry(name, answers, [key for key, each in given.items() if each.get("required")])
            for key, each in given.items():
                yield from _schema_entries(document, f"{name} {key}", each.get("schema", {}), is_input=True)
            for status, answer in answers.items():
                schema = answer.get("content", {}).get("application/json", {}).get("schema", {})
                yield from _schema_entries(document, f"{name} {status}", schema, is_input=False)


def _alternatives(document, schema):
    if "$ref" in schema:
        return _alternatives(document, document["components"]["schemas"][schema["$ref"].rpartition("/")[2]])
    parts = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf")
    return [each for part in parts for each in _alternatives(document, part)] if parts else [schema]


def _schema_entries(document, name, schema, *, is_input):
    """An input may take more types than it did. An answer may not, since its reader must handle each."""
    forms = _alternatives(document, schema)
    types = [str(form["type"]) for form in forms if "type" in form]
    choices = [f"choice {choice}" for form in forms for choice in form.get("enum", ())]
    required = [key for form in forms for key in form.get("required", ())]
    if is_input:
        limits = {key: height for form in forms for key, height in _limits(form).items()}
        yield _entry(name, types + choices, required, **limits)
    else:
        yield _entry(name, choices, types)
    for form in forms:
        children = form.get("properties", {}) | ({"[]": form["items"]} if "items" in form else {})
        for key, child in children.items():
            yield from _schema_entries(document, f"{name}.{key}", child, is_input=is_input)


def _method_entries():
    for kind in (Refusal, Problem):
        yield from python_entries(f"geohazard.refusal.{kind.__name__}", kind)
    for found in pkgutil.iter_modules(methods.__path__):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"{methods.__name__}.{found.name}")
            for name in _names_defined(module):
                yield from python_entries(f"{module.__name__}.{name}", getattr(module, name))


def _names_defined(module):
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        for target in targets:
            name = getattr(target, "id", None) or getattr(target, "name", "_")
            if not name.startswith("_"):
                yield name


def python_entries(name, thing):
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        yield _entry(name)
        return
    offers, demands = [], []
    for place, each in enumerate(inspect.signature(thing).parameters.values(), 1):
        offers += [f"{each.name}="] * (each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY))
        offers += [f"{each.name} in place {place}"] * (each.kind <= each.VAR_POSITIONAL)
        if each.default is not each.empty:
            offers.append(f"{each.name} default {each.default!r}")
        elif each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            demands.append(each.name)
    if inspect.isclass(thing):
        fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        members = [each for each in (*fields, *vars(thing)) if not each.startswith("_")]
        if _is_only_returned(thing):
            offers, demands = [], []
        offers += [f".{member}" for member in members]
        for member in members:
            if inspect.isfunction(function := getattr(thing, member, None)):
                yield from python_entries(f"{name}.{member}", function)
    elif inspect.isclass(result := thing.__annotations__.get("return")):
        offers.append(f"returns {result.__name__}")
    yield _entry(name, offers, demands)


def _is_only_returned(kind):
    """Callers read a result and never build one, so it may gain fields."""
    module = inspect.getmodule(kind)
    if not module.__name__.startswith(methods.__name__):
        return False
    taken = " ".join(
        str(hint)
        for name, function in inspect.getmembers(module, inspect.isfunction)
        for parameter, hint in function.__annotations__.items()
        if parameter != "return" and not name.startswith("_")
    )
    # What is taken may itself be built of other classes.
    for _ in range(3):
        taken += " ".join(
            str(inspect.get_annotations(each))
            for name, each in inspect.getmembers(module, inspect.isclass)
            if re.search(rf"\b{name}\b", taken)
        )
    return not re.search(rf"\b{kind.__name__}\b", taken)
