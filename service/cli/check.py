"""`coincide check`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress

if TYPE_CHECKING:
    from service.cli.known import Known
    from service.cli.question import Question


@click.command()
@options.question
@click.option(
    "--known",
    type=click.Path(path_type=Path),
    metavar="REPORT.json",
    help="What this earlier JSON report holds does not fail the check.",
)
@options.output_format("ics", "github")
@options.show_all
def check(known: Path | None, output: str, show_all: bool, **asked: Any) -> None:
    """Find what will ever overlap, or check the rules of a config.

    FILE is an ICS file, a crontab, a systemd timer, manifests in YAML or JSON, a folder or zip of any of
    them, an address, or - for standard input.
    """
    from service.cli.known import Known
    from service.cli.question import Question

    question = Question(**asked)
    has_rules = (question.config and not question.files) or question.at_most is not None
    run_check = _check_rules if has_rules else _check_pairs
    status = run_check(question, Known(known), output, show_all)
    raise SystemExit(EXIT_STATUS[status])


def _check_pairs(question: "Question", known: "Known", output: str, show_all: bool) -> str:
    from calendars.conflicts import find_conflicts
    from service.times import duration_doubts, parse_duration

    with progress() as show_progress:
        inputs = question.inputs(show_progress)
        per = question.per
        start, end = question.range_in(inputs.input_tz)
        report = find_conflicts(
            inputs.calendars,
            since=start,
            until=end,
            tz=inputs.output_tz,
            gap=parse_duration(question.gap or "0"),
            per=per,
            between=question.between,
            include_free=question.include_free,
            progress=lambda done, total: show_progress(
                f"Comparing: group {done + 1:,} of {total:,}" if per else "Comparing"
            ),
        )
    report.warnings.extend(duration_doubts("the command", {"--gap": question.gap}))
    news = known.new_in_report(report)
    if output == "json":
        from service.wire import report_text

        sys.stdout.writelines(report_text(report, inputs.calendars))
    elif output == "ics":
        from service.feeds.standalone import report_ics

        print_warnings(report.warnings, show_all)
        click.echo(report_ics(report, start), nl=False)
    elif output == "github":
        from service.cli.github import annotate_report

        annotate_report(news, inputs.paths)
    else:
        from service.cli.check_text import Checked, print_report

        known_count = len(report.conflicts) - len(news.conflicts)
        print_report(news, Checked(inputs.calendars, start, end, per), known_count, show_all)
    return news.status


def _check_rules(question: "Question", known: "Known", output: str, show_all: bool) -> str:
    from calendars.model import merged
    from service.wire import input_json, result_json, warnings_json

    with progress() as show_progress:
        inputs, rules = question.as_rules(show_progress)
        calendars = inputs.by_name
        zone = inputs.input_tz
        start, end = question.range_in(zone)
        results = {}
        for number, (name, rule) in enumerate(rules.items(), 1):
            show_progress(f"Checking {name} ({number} of {len(rules)})")
            results[name] = rule.check(name, calendars, start, zone, until=end)
    warnings = merged(warning for result in results.values() for warning in result.warnings)
    news = {name: known.new_in_result(name, result) for name, result in results.items()}
    if output == "json":
        rows = [result_json(name, result) for name, result in results.items()]
        print_json({"rules": rows, "warnings": warnings_json(warnings), **input_json(inputs.calendars)})
    elif output == "ics":
        from service.feeds.standalone import results_ics

        print_warnings(warnings, show_all)
        click.echo(results_ics(rules, results, calendars, start, zone), nl=False)
    elif output == "github":
        from service.cli.github import annotate_results

        annotate_results(news, warnings, inputs.paths)
    else:
        from service.cli.check_text import print_results

        print_warnings(warnings, show_all)
        only_known = [name for name in news if news[name].status != results[name].status]
        print_results(news, only_known, inputs.calendars, show_all)
    statuses = {result.status for result in news.values()}
    return next(status for status in ("violated", "unknown", "ok") if status in statuses)
