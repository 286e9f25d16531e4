"""Cuts a long list into pages."""

import math
from typing import NamedTuple

from flask import request

PER_PAGE = 50


class Page(NamedTuple):
    """One page of a list. Both numbers count from 1."""

    number: int
    last: int

    @property
    def offset(self) -> int:
        """How many rows come before it."""
        return (self.number - 1) * PER_PAGE


def asked_page(total: int) -> Page:
    """The `page` that the request asks for in a list of so many rows, or the nearest that there is."""
    last = max(math.ceil(total / PER_PAGE), 1)
    asked = request.args.get("page", 1, type=int)
    return Page(min(max(asked, 1), last), last)
