"""Timers on the command line: real links, the output of `systemctl cat`, and what a plan writes."""

import json

import pytest

OPTIONS = "--from", "2027-01-01", "--tz", "UTC", "--duration", "10m"
AT_TWO = "[Timer]\nOnCalendar=02:00\n"
MOVED_TO_TWO = "[Timer]\nOnCalendar=\nOnCalendar=02:00\n"


def write_tree(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def test_links_mask_units_and_drop_ins_and_name_instances(run, tmp_path):
    vendor = {"a.timer": AT_TWO, "a.timer.d/late.conf": "[Timer]\nOnCalendar=\n", "b.timer": AT_TWO, "c@.timer": AT_TWO}
    write_tree(tmp_path / "host/usr/lib/systemd/system", vendor)
    links = {"b.timer": "/dev/null", "a.timer.d/late.conf": "/dev/null", "timers.target.wants/c@x.timer": "gone"}
    for name, target in links.items():
        link = tmp_path / "host/etc/systemd/system" / name
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(target)
    report = json.loads(run("check", "host", *OPTIONS, "--format", "json")[1])
    assert [(clash["a"]["summary"], clash["b"]["summary"]) for clash in report["conflicts"]] == [("a", "c@x")]
    assert report["warnings"] == []


def test_a_listing_on_standard_input(run):
    listing = f"# /etc/systemd/system/a.timer\n{AT_TWO}\n# /etc/systemd/system/b.timer\n{AT_TWO}"
    [clash] = json.loads(run("check", "-", *OPTIONS, "--format", "json", stdin=listing.encode())[1])["conflicts"]
    assert [(clash[side]["summary"], clash[side]["line"]) for side in "ab"] == [("a", 3), ("b", 7)]


@pytest.mark.parametrize(
    ("files", "changed"),
    [
        ({"a.timer": "[Timer]\nOnCalendar=01:00\n", "a.timer.d/o.conf": MOVED_TO_TWO}, ["a.timer.d/o.conf"]),
        ({"a@.timer": AT_TWO, "timers.target.wants/a@x.timer": AT_TWO}, []),
    ],
)
def test_a_plan_rewrites_a_timers_own_drop_in_but_no_shared_template(run, tmp_path, files, changed):
    write_tree(tmp_path / "units", files | {"kept.timer": AT_TWO})
    status = run("plan", "units", *OPTIONS, "--keep", "kept", "--write", "out")[0]
    assert [name for name, text in files.items() if (tmp_path / "out/units" / name).read_text() != text] == changed
    assert status == run("check", "out/units", *OPTIONS)[0] == (0 if changed else 1)
