"""What a finding adds about the series that it names."""

from collections.abc import Iterable

from calendars.model import Series


def with_caveats(reason: str, named: Iterable[Series]) -> str:
    """The reason, followed by each caveat of those series that it does not hold yet."""
    caveats = dict.fromkeys(series.caveat for series in named if series.caveat not in reason)
    return " ".join([reason, *caveats])
