"""Lists what programs can rely on, one fact to a line. `python -m tests.support.interface` prints the list."""

import inspect
import json
import re
import subprocess
from importlib.metadata import entry_points

import click
from flask import Flask

import calendars
from service.cli import main
from service.config.file import ConfigDefinition
from service.web.pages import pages
from tests.support.docs import ROOT
from tests.support.openapi import description
from tests.support.server import COMMAND

_BUILT = ("EventualitySequence", "Selector", "Never", "Inside", "Covered", "AtMost", "Together", "Gate")
_FROM = "--from 2027-01-01"
_COMMANDS = (
    f"check examples/meetings.ics {_FROM}",
    f"check --config config.yaml {_FROM}",
    f"expand examples/meetings.ics {_FROM} --until 2027-02-01",
    f"explain examples/meetings.ics {_FROM} --uid planning --uid handover",
    f"suggest examples/meetings.ics {_FROM} --uid planning",
    "solve a:5,b:3 c:2,d:5 --pair b,c",
    "gate deploys --config config.yaml --at 2027-01-04",
)


def facts():
    return sorted({*_library(), *_command_line(), *_printed_json(), *_config(), *_http()})


def _library():
    for name in calendars.__all__:
        value = getattr(calendars, name)
        yield f"python {name}"
        if inspect.isfunction(value) or name in _BUILT:
            yield from _parameters(name, value)
        elif issubclass(value, Exception):
            yield from (f"python {name} is a {base.__name__}" for base in value.__mro__[1:-3])
    manual = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    for name, attributes in re.findall(r"\n\| `(\w+)` \| (.*)", manual.split("## What you get")[1].split("##")[0]):
        kind = getattr(calendars, name)
        present = {*dir(kind), *getattr(kind, "__annotations__", ())}
        yield from (f"python {name}.{each}" for each in re.findall(r"`(\w+)", attributes) if each in present)


def _parameters(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {position}"
        default = "required" if each.default is each.empty else f"default {each.default!r}"
        yield f"python {name}({each.name}) {place}, {default}"


def _command_line():
    yield from (f"script {each.name} = {each.value}" for each in entry_points(name="coincide"))
    for name, command in main.commands.items():
        for each in command.params:
            if isinstance(each, click.Argument):
                yield f"command {name} argument {command.params.index(each)}"
                continue
            kind = "flag" if each.is_flag else "values" if each.multiple else "value"
            default = f", default {each.default}" if isinstance(each.default, str) else ""
            yield from (f"command {name} {flag} {kind}{default}" for flag in each.opts)
            yield from (f"command {name} {each.opts[0]}={choice}" for choice in getattr(each.type, "choices", ()))


def _printed_json():
    for command in _COMMANDS:
        words = command.split()
        printed = json.loads(
            subprocess.run([COMMAND, *words, "--format", "json"], cwd=ROOT, capture_output=True).stdout
        )
        yield from _keys(printed, f"json {words[0]}{' --config' * ('--config' in words)} ")


def _keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")


def _config():
    schema = ConfigDefinition.model_json_schema()
    yield from _schema_keys(schema, schema["$defs"], "config ")


def _schema_keys(schema, named, path):
    if not isinstance(schema, dict):
        return
    if "$ref" in schema:
        schema = named[schema["$ref"].rpartition("/")[2]]
    for choice in schema.get("anyOf", ()):
        yield from _schema_keys(choice, named, path)
    yield from _schema_keys(schema.get("items"), named, path)
    yield from _schema_keys(schema.get("additionalProperties"), named, f"{path}.*")
    for key, inner in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from _schema_keys(inner, named, f"{path}.{key}")


def _http():
    named = description()["components"]["schemas"]
    for path, methods in description()["paths"].items():
        for method, operation in methods.items():
            route = f"http {method.upper()} {path}"
            yield from (f"{route} ?{each['name']}" for each in operation["parameters"] if each["in"] == "query")
            for status, response in operation["responses"].items():
                yield f"{route} {status}"
                schema = response.get("content", {}).get("application/json", {}).get("schema")
                if method == "get" or path.endswith(("check", "suggest", "tokens")):
                    yield from _schema_keys(schema, named, f"{route} ")
    yield from _schema_keys(named["Problem"], named, "http problem ")
    app = Flask(__name__, static_folder=None)
    app.register_blueprint(pages)
    for rule in app.url_map.iter_rules():
        yield from (f"page {method} {rule.rule}" for method in rule.methods - {"HEAD", "OPTIONS"})


if __name__ == "__main__":
    print(*facts(), sep="\n")
