"""`coincide check`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from service.cli import options
from service.cli.output import EXIT_STATUS, print_json, print_warnings, progress

if TYPE_CHECKING:
    from calendars.sharing import Per


@click.command()
@options.files
@click.option("--config", type=click.Path(path_type=Path), help="Check the rules in this config.yaml.")
@click.option("--rule", "rules", multiple=True, metavar="NAME", help="With --config: check only this rule.")
@options.since
@click.option("--until", metavar="TIME", help="Stop here.  [default: never]")
@options.tz
@options.gap
@options.per
@click.option("--between", is_flag=True, help="Report only pairs from different files.")
@options.include_free
@options.output_format("ics")
@options.show_all
def check(
    files: tuple[str, ...],
    config: Path | None,
    rules: tuple[str, ...],
    since: str | None,
    until: str | None,
    tz: str | None,
    gap: str | None,
    per: "Per | None",
    between: bool,
    include_free: bool,
    output: str,
    show_all: bool,
) -> None:
    """Find what will ever overlap, or check the rules of a config.

    FILE is an ICS file, a folder, a zip, an address, or - for standard input.
    """
    if config and not files:
        if gap or per or between or include_free:
            raise click.UsageError("With --config, each rule has its own gap, per and selectors.")
        raise SystemExit(_check_rules(config, rules, since, until, tz, output, show_all))
    if rules:
        raise click.UsageError("--rule needs --config.")
    from calendars.conflicts import find_conflicts
    from service.cli.inputs import load_inputs
    from service.times import duration_doubts, parse_duration, parse_moment

    with progress() as step:
        inputs = load_inputs(files, config, tz, step, between=between)
        start = parse_moment(since, inputs.input_tz)
        end = parse_moment(until, inputs.input_tz) if until else None
        report = find_conflicts(
            inputs.calendars,
            since=start,
            until=end,
            tz=inputs.output_tz,
            gap=parse_duration(gap or "0"),
            per=per,
            between=between,
            include_free=include_free,
            progress=lambda done, total: step(f"Comparing: group {done + 1:,} of {total:,}" if per else "Comparing"),
        )
    report.warnings.extend(duration_doubts("the command", {"--gap": gap}))
    if output == "json":
        from service.cli.second_core import in_two_halves
        from service.wire import report_text

        sys.stdout.writelines(report_text(report, in_two_halves))
    elif output == "ics":
        from service.feeds.standalone import report_ics

        print_warnings(report.warnings, show_all)
        click.echo(report_ics(report, start), nl=False)
    else:
        from service.cli.check_text import print_report

        print_report(report, inputs.calendars, start, end, per, show_all)
    raise SystemExit(EXIT_STATUS[report.status])


def _check_rules(
    path: Path,
    wanted: tuple[str, ...],
    since: str | None,
    until: str | None,
    tz: str | None,
    output: str,
    show_all: bool,
) -> int:
    from calendars import RuleResult
    from calendars.doubts import merged
    from service.cli.check_text import print_results
    from service.cli.inputs import config_calendars
    from service.config.file import load_config
    from service.errors import DefinitionError
    from service.times import parse_moment
    from service.wire import result_json, warnings_json

    config = load_config(path)
    for name in wanted:
        config.require_name("rules", name, config.values.rules)
    rules = {name: config.values.rules[name] for name in wanted or config.values.rules}
    if not rules:
        raise DefinitionError(f"{path} has no rules to check")
    for name, rule in rules.items():
        config.require_calendars("rules", name, rule)
    zone = tz or config.tz
    start, end = parse_moment(since, zone), parse_moment(until, zone) if until else None
    results: dict[str, RuleResult] = {}
    with progress() as step:
        needed = dict.fromkeys(name for rule in rules.values() for name in rule.calendar_names())
        calendars = config_calendars(config, needed, tz, step)
        for name, rule in rules.items():
            step(f"Checking {name} ({len(results) + 1} of {len(rules)})")
            results[name] = rule.check(name, calendars, start, zone, until=end)
    warnings = merged(warning for result in results.values() for warning in result.warnings)
    if output == "json":
        print_json({"rules": [result_json(*each) for each in results.items()], "warnings": warnings_json(warnings)})
    else:
        print_warnings(warnings, show_all)
        if output == "ics":
            from service.feeds.standalone import results_ics

            click.echo(results_ics(rules, results, calendars, start, zone), nl=False)
        else:
            print_results(results, show_all)
    statuses = {result.status for result in results.values()}
    return next(EXIT_STATUS[status] for status in ("violated", "unknown", "ok") if status in statuses)
