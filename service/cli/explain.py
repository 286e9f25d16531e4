"""`coincide explain`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from service.cli import options
from service.cli.output import print_json, print_warnings, progress, say

if TYPE_CHECKING:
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
def explain(
    files: tuple[str, ...],
    config: Path | None,
    uids: tuple[str, ...],
    since: str | None,
    tz: str | None,
    flags: options.ReadFlags,
    gap: str | None,
    output: str,
) -> None:
    """Show why two series do or do not meet.

    Prints each as an eventuality sequence, draws their gcd partition, and gives the reason.
    """
    from calendars.explain import explain as explain_series
    from calendars.model import as_one_series, meeting_named
    from service.cli.inputs import load_inputs
    from service.times import parse_duration, parse_moment
    from service.wire import warnings_json

    if len(uids) > 2:
        raise click.UsageError("Give --uid once or twice.")
    with progress() as step:
        inputs = load_inputs(files, config, tz, step, flags)
        first, second = (meeting_named(inputs.calendars, uid) for uid in (uids[0], uids[-1]))
        # Copies of a meeting in several calendars do not make it overlap itself.
        a, b = (first[0][0], first[0][0]) if first == second else (as_one_series(first), as_one_series(second))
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
            first, last = (position * _COLUMNS // partition.width for position in (start, end - 1))
            row[first : last + 1] = mark * (last + 1 - first)
        say(f"  {label:5}|{''.join(row)}|  {partition.shape_words(shape)}")
    say()


def _as_json(result: "Explanation") -> dict[str, object]:
    from dataclasses import asdict

    from calendars.time import spans_in
    from service.wire import series_json, span_json

    def sequences(view: "SeriesView") -> list[object]:
        return [{**asdict(each), "phases": [phase._asdict() for phase in each.phases]} for each in view.sequences]

    return {
        "status": result.status,
        "reason": result.reason,
        "first": result.conflict and span_json(result.conflict.first),
        "series": [
            {**series_json(view.series), "words": view.words, "sequences": sequences(view)} for view in result.series
        ],
        "partitions": [
            {
                "caption": each.caption,
                "cell_seconds": each.cell,
                "a": list(spans_in(each.a)),
                "b": list(spans_in(each.b)),
                "shared": list(spans_in(each.shared)),
            }
            for each in result.partitions
        ],
    }
