"""A move of a CronJob changes its schedule alone, however its YAML is written."""

import json

import pytest
import yaml

from calendars.formats.document import Document
from calendars.repair.rescheduling import JobChange, rescheduled, write_jobs
from tests.support.jobs import MINUTE, read
from tests.support.seeds import seeded


def listed(*specs):
    """A List of CronJobs named 0, 1 and so on. Each text is what follows `spec:`."""
    items = [f"- kind: CronJob\n  metadata: {{name: '{name}'}}\n  spec:{spec}\n" for name, spec in enumerate(specs)]
    return "kind: List\nitems:\n" + "".join(items)


def moved(text, minutes_by_job, encoding="utf-8"):
    """The text after those moves, which must read as they said. None if one of them is not offered."""
    before = read(text.encode(encoding), duration=MINUTE).series
    after = list(before)
    for index, minutes in minutes_by_job.items():
        after[index] = rescheduled(before[index], minutes * 60, None)
    if None in after:
        return None
    document = Document(text.encode(encoding))
    write_jobs(document, [JobChange(before[index].origin, after[index].origin) for index in minutes_by_job])
    written = document.to_bytes()
    assert [series.parts for series in read(written, duration=MINUTE).series] == [series.parts for series in after]
    return written.decode(encoding)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("0 2 * * *  # 0 2 * * *", "5 2 * * *  # 0 2 * * *"),
        ("'0  2 * * *'", "'5  2 * * *'"),
        ('"*/30 * * * *"', '"5,35 * * * *"'),
        ('"@daily"', '"5 0 * * *"'),
        (r'"*\/30\t* * * *"', '"5,35 * * * *"'),
        ("!!str &unused 0 2 * * *", "!!str &unused 5 2 * * *"),
        (">- # 0 2 * * *\n      0 2 * * *", ">- # 0 2 * * *\n      5 2 * * *"),
        ("|\n      @daily", "|\n      5 0 * * *"),
        (">\n      0\n      2 * * *", ">\n      5\n      2 * * *"),
        ('"0 2\n      * * *"', '"5 2\n      * * *"'),
        ("0 2 *\n      * *", "5 2 *\n      * *"),
        ("\n\n\n\n\n      0 2 * * *", "\n\n\n\n\n      5 2 * * *"),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_scalar_keeps_its_style(before, after, newline):
    def manifest(schedule):
        return listed(f"\n    schedule: {schedule}\n    suspend: false").replace("\n", newline)

    assert moved(manifest(before), {0: 5}) == manifest(after)


def test_a_list_in_braces_gets_quotes():
    assert moved(listed(" {schedule: 0-30/30 2 * * *}"), {0: 5}) == listed(' {schedule: "5,35 2 * * *"}')


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_copy_that_kubectl_keeps_is_not_the_schedule(encoding):
    def manifest(schedule):
        copy = json.dumps({"spec": {"schedule": "0 2 * * *"}})
        annotations = {"kubectl.kubernetes.io/last-applied-configuration": copy, "note": "é"}
        keys = {"kind": "CronJob", "metadata": {"annotations": annotations}, "spec": {"schedule": schedule}}
        return json.dumps(keys, ensure_ascii=False)

    assert moved(manifest("0 2 * * *"), {0: 5}, encoding) == manifest("5 2 * * *")


HOLDER, ALIAS = " {schedule: &night '0 2 * * *'}", " {schedule: *night}"
BASE = " &base {schedule: '0 2 * * *'}"


@pytest.mark.parametrize(
    ("before", "moves", "after"),
    [
        ([HOLDER, ALIAS], {1: 5}, [HOLDER, ' {schedule: "5 2 * * *"}']),
        ([HOLDER, ALIAS, ALIAS], {0: 5}, [" {schedule: '5 2 * * *'}", ' {schedule: &night "0 2 * * *"}', ALIAS]),
        ([HOLDER, ALIAS], {0: 5, 1: 9}, [" {schedule: '5 2 * * *'}", ' {schedule: "9 2 * * *"}']),
        ([BASE, " *base"], {1: 5}, [BASE, ' {<<: *base, schedule: "5 2 * * *"}']),
        ([BASE, " {<<: *base}"], {1: 5}, [BASE, ' {<<: *base, schedule: "5 2 * * *"}']),
        ([BASE, "\n    <<: *base # x"], {1: 5}, [BASE, '\n    <<: *base # x\n    schedule: "5 2 * * *"']),
        (
            [BASE, " {<<: *base, schedule: '@daily'}"],
            {0: 5},
            [" &base {schedule: '5 2 * * *'}", " {<<: *base, schedule: '@daily'}"],
        ),
        ([BASE, " *base"], {0: 5}, None),
        ([BASE, " {<<: *base}"], {0: 5}, None),
        ([BASE, " &next {<<: *base}", " *next"], {1: 5}, None),
        ([" {schedule: '@daily', schedule: '@daily'}"], {0: 5}, None),
    ],
)
def test_aliases_and_merges(before, moves, after):
    assert moved(listed(*before), moves) == (after and listed(*after))


@seeded(60)
def test_no_other_value_changes(rng):
    specs = [" &m0\n    schedule: &s0 0 2 * * *"]
    scalars, mappings = ["s0"], ["m0"]
    for index in range(1, 6):
        scalar, mapping = rng.choice(scalars), rng.choice(mappings)
        bodies = [
            f"\n    schedule: *{scalar}",
            f" {{schedule: &s{index} '0 2 * * *', note: *{scalar}}}",
            f"\n    <<: *{mapping}\n    suspend: false",
            f"\n    suspend: false\n    <<: *{mapping}",
            f" {{<<: [*{mapping}], schedule: *{scalar}}}",
        ]
        spec = rng.choice([f" *{mapping}", *(f" &m{index}{body}" for body in bodies)])
        specs.append(spec)
        scalars += [f"s{index}"] if f"&s{index}" in spec else []
        mappings += [f"m{index}"] if "&m" in spec else []
    text = listed(*specs)
    offered = [index for index in range(6) if moved(text, {index: 1})]
    moves = {index: index + 1 for index in rng.sample(offered, rng.randint(1, len(offered)))}
    # Through JSON, no two mappings are one object.
    expected = json.loads(json.dumps(yaml.safe_load(text)))
    for index, minutes in moves.items():
        expected["items"][index]["spec"]["schedule"] = f"{minutes} 2 * * *"
    assert yaml.safe_load(moved(text, moves)) == expected
