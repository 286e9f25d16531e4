"""Checks answers of the service against its own OpenAPI description."""

import re
from functools import cache

from flask import Flask
from jsonschema import Draft202012Validator

from service.web.api import feeds, health
from service.web.api.blueprint import api
from service.web.api.openapi import describe


@cache
def description():
    app = Flask(__name__)
    for blueprint in api, feeds.blueprint, health.blueprint:
        app.register_blueprint(blueprint)
    return describe(app, "/")


def _pattern_of(path):
    """Only the name of a place can hold a slash."""
    return re.sub(r"\{\w+\}", ".+" if "/places/" in path else "[^/]+", path) + "$"


def hold_to_description(response):
    response.read()
    method, media = response.request.method.lower(), response.headers.get("content-type", "").partition(";")[0]
    operations = [
        item[method]
        for path, item in description()["paths"].items()
        if method in item and re.search(_pattern_of(path), response.request.url.path)
    ]
    if not response.is_error or (operations and str(response.status_code) in operations[0]["responses"]):
        assert operations, f"{method} {response.request.url.path} is not described"
        expected = operations[0]["responses"][str(response.status_code)].get("content")
    else:
        expected = description()["paths"]["/healthz"]["get"]["responses"]["default"]["content"]
    if expected and method != "head":
        assert media in expected
        if schema := expected[media].get("schema"):
            Draft202012Validator({**schema, "components": description()["components"]}).validate(response.json())
    elif not expected:
        assert not response.content
