"""Says in one line what became of the input."""

from collections import Counter
from collections.abc import Sequence

from calendars.model import Calendar
from calendars.words import list_words, plural


def account_words(calendars: Sequence[Calendar]) -> str:
    """Such as "Read 41 files: 12 schedules; passed over 28 other manifests and 1 picture."."""
    files = sum(calendar.files for calendar in calendars)
    schedules = plural(sum(len(calendar.series) for calendar in calendars), "schedule")
    sentence = f"Read {plural(files, 'file')}: {schedules}" if files else f"Read {schedules}"
    kinds = Counter(item.kind for calendar in calendars for item in calendar.passed_over)
    if kinds:
        counts = [plural(count, kind) for kind, count in kinds.most_common()]
        sentence += f"; passed over {list_words(counts, most=len(counts))}"
    return f"{sentence}."
