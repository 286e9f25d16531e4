"""The examples in the docstrings of the modules on sets of time."""

import doctest

import pytest

from calendars.time import shapes
from calendars.timesets import columns


@pytest.mark.parametrize("module", [shapes, columns])
def test_the_worked_example_is_true(module):
    result = doctest.testmod(module)
    assert result.attempted > 0
    assert result.failed == 0
