"""What was released keeps working. Lines are added to tests/data/interface.txt, and never changed or removed."""

import pytest

from tests.support.ics import DATA
from tests.support.interface import facts

PINNED = set((DATA / "interface.txt").read_text(encoding="utf-8").splitlines())


@pytest.fixture(scope="module")
def current():
    return set(facts())


def test_nothing_that_was_released_is_gone_or_changed(current):
    assert sorted(PINNED - current) == []


def test_all_that_is_offered_is_pinned(current):
    assert sorted(current - PINNED) == []
