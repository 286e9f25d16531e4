"""`coincide explain`."""

from typing import TYPE_CHECKING, Any

import click

from service.cli import options
from service.cli.output import print_json, print_warnings, progress, say

if TYPE_CHECKING:
    from calendars import Calendar, Series
    from calendars.explain import Explanation, Partition, SeriesView

_COLUMNS = 72


@click.command()
@options.files
@options.config
@click.option("--uid", "uids", multiple=True, required=True, help="A series. Give it twice to compare two.")
@options.since
@options.tz
@options.read_flags
@options.gap
@options.output_format()
def explain(uids: tuple[str, ...], since: str | None, gap: str | None, output: str, **arguments: Any) -> None:
    """Show why two series do or do not meet.

    Prints each as an eventuality sequence, draws their gcd partition, and gives the reason.
    """
    from calendars.explain import explain as explain_series
    from service.cli.inputs import load_inputs
    from service.times import parse_duration, parse_moment
    from service.wire import warnings_json

    if len(uids) > 2:
        raise click.UsageError("Give --uid once or twice.")
    with progress() as show_progress:
        inputs = load_inputs(options.InputOptions(**arguments), show_progress)
        a, b = _named_series(inputs.calendars, uids[0], uids[-1])
        start = parse_moment(since, inputs.input_tz)
        result = explain_series(a, b, inputs.warnings, since=start, tz=inputs.output_tz, gap=parse_duration(gap or "0"))
    if output == "json":
        print_json({**_as_json(result), "warnings": warnings_json(inputs.warnings)})
        return
    print_warnings(inputs.warnings)
    for letter, view in zip("AB", result.series, strict=False):
        _print_series(letter, view)
    for partition in result.partitions:
        _print_partition(partition)
    say(result.reason, bold=True)


def _named_series(calendars: "list[Calendar]", a_uid: str, b_uid: str) -> "tuple[Series, Series]":
    from calendars.model import as_one_series, copies_in, meeting_named

    a_parts = meeting_named(calendars, a_uid)
    b_parts = meeting_named(calendars, b_uid)
    if a_parts == b_parts:
        # Copies of a meeting in several calendars do not make it overlap itself.
        first_copy = copies_in(a_parts)[0]
        return first_copy, first_copy
    return as_one_series(a_parts), as_one_series(b_parts)


def _print_series(letter: str, view: "SeriesView") -> None:
    from calendars.model import title_of

    say(f"{letter}  {title_of(view.series)}", bold=True)
    say(f"   {view.words}")
    for sequence in view.sequences:
        phases = ", ".join(f"{name}:{duration}" for name, duration in sequence.phases)
        say(f"   unit: {sequence.unit}; period: {sequence.period} ({sequence.period_words})")
        say(f"   phases: {phases}{', ...' if sequence.more else ''}")
    say()


def _print_partition(partition: "Partition") -> None:
    say(partition.caption)
    for label, shape, mark in ("A", partition.a, "#"), ("B", partition.b, "#"), ("both", partition.shared, "X"):
        row = ["."] * _COLUMNS
        for start, end in zip(shape[::2], shape[1::2], strict=True):
            first = start * _COLUMNS // partition.width
            last = (end - 1) * _COLUMNS // partition.width
            row[first : last + 1] = mark * (last + 1 - first)
        say(f"  {label:5}|{''.join(row)}|  {partition.shape_words(shape)}")
    say()


def _as_json(result: "Explanation") -> dict[str, object]:
    from dataclasses import asdict

    from calendars.time import spans_in
    from service.wire import series_json, span_json

    def sequences(view: "SeriesView") -> list[object]:
        return [
            {**asdict(sequence), "phases": [phase._asdict() for phase in sequence.phases]}
            for sequence in view.sequences
        ]

    return {
        "status": result.status,
        "reason": result.reason,
        "first": span_json(result.conflict.first) if result.conflict else None,
        "series": [
            {**series_json(view.series), "words": view.words, "sequences": sequences(view)} for view in result.series
        ],
        "partitions": [
            {
                "caption": partition.caption,
                "cell_seconds": partition.cell,
                "a": list(spans_in(partition.a)),
                "b": list(spans_in(partition.b)),
                "shared": list(spans_in(partition.shared)),
            }
            for partition in result.partitions
        ],
    }
