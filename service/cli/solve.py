"""`coincide solve`."""

from typing import Literal

import click

from service.cli import options
from service.cli.output import print_json, say


@click.command()
@click.argument("first", metavar="SEQUENCE")
@click.argument("second", metavar="SEQUENCE")
@click.option("--pair", required=True, metavar="P,Q", help="A phase of the first sequence and one of the second.")
@click.option("--method", type=click.Choice(["gcd", "projection"]), default="gcd", show_default=True)
@options.output_format()
def solve(first: str, second: str, pair: str, method: Literal["gcd", "projection"], output: str) -> None:
    """Decide whether two phases of bare sequences ever coincide.

    A SEQUENCE is a list of phases with whole-number durations, such as working:5,resting:3.
    """
    import calendars
    from calendars.words import times_words

    if pair.count(",") != 1:
        raise click.BadParameter("give two phases with a comma between them", param_hint="--pair")
    p, q = (name.strip() for name in pair.split(","))
    x, y = map(calendars.EventualitySequence.parse, (first, second))
    solution = calendars.solve(x, y, p, q, method=method)
    if output == "json":
        print_json(
            {
                "coincide": solution.coincide,
                "gcd": solution.gcd,
                "cycle": solution.cycle,
                "first": solution.first and solution.first._asdict(),
                "per_cycle": solution.per_cycle,
            }
        )
        return
    if solution.first:
        start, end = solution.first
        say(
            f"{p} and {q} coincide, first from {start} to {end}, and {times_words(solution.per_cycle)} a cycle.",
            bold=True,
        )
    else:
        say(f"{p} and {q} never coincide.", bold=True)
    say(f"The periods are {x.period} and {y.period}, their gcd is {solution.gcd}, and the cycle is {solution.cycle}.")
