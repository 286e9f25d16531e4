"""Crontabs, timers and manifests as files: what is read, what is warned of, and what never gets out."""

import json

import pytest
import yaml

from calendars import LimitError, UnreadableCalendarError, find_conflicts
from calendars.formats.reader import is_only_ics
from tests.support.ics import GOOGLE, SINCE, zipped
from tests.support.jobs import CRON_JOBS, CRONTAB, FILES, MINUTE, PROJECT, TIMER, cron_job, doubts, read, runs
from tests.support.seeds import seeded

WEEK = "2027-01-01", "2027-01-05"


def titles(calendar):
    return [series.summary for series in calendar.series]


def test_a_zip_may_mix_every_format_with_what_is_none():
    others = {"README.md": CRONTAB, "logo.png": b"\x89PNG\0", "values.yaml": "a: 1", "svc.yaml": "kind: Service"}
    calendar = read(zipped({**FILES, **others, "team.txt": GOOGLE}))
    assert titles(calendar)[-7:] == ["night", "shop allow", "shop deny", "dump", "vacuum", "report", "timer"]
    assert (len(calendar.series), calendar.idle, doubts(calendar)) == (7 + len(read(GOOGLE).series), 1, [])
    assert [(each.origin.file, each.origin.line) for each in calendar.series[-3:]] == [
        ("crontab", 5),
        ("kubernetes", 12),
        ("timer", 6),
    ]


@pytest.mark.parametrize(
    ("options", "noted", "minutes"),
    [
        ({"durations": {"REP*": 7 * MINUTE}, "duration": 9 * MINUTE}, True, 7),
        ({"durations": {"other": 7 * MINUTE}, "duration": 9 * MINUTE}, True, 30),
        ({"duration": 9 * MINUTE}, False, 9),
        ({}, False, 1),
    ],
)
def test_the_length_is_the_first_that_is_given(options, noted, minutes):
    calendar = read(CRON_JOBS if noted else CRON_JOBS.replace("coincide/", "other/"), **options)
    assert (runs(calendar, *WEEK), doubts(calendar)) == ([("2027-01-04T03:00", minutes)], [])


def test_a_note_belongs_to_one_line_and_no_length_is_a_doubt():
    calendar = read("# duration: 5m\n0 1 * * * a\n0 2 * * * b\n# duration: 9m\n#0 3 * * * old\n0 4 * * * c\n")
    assert [(line, message[:30]) for line, message in doubts(calendar)] == [
        (n, f"{name}: its duration is not known, ") for n, name in ((3, "b"), (6, "c"))
    ]


@pytest.mark.parametrize(
    ("command", "title"),
    [
        ("/usr/bin/mysqldump -phunter2 shop", "mysqldump"),
        ("TOKEN='hunter2 x' nice -n 10 ionice -c3 /opt/sync", "sync"),
        ("TOKEN=$(echo hunter2) sync", "sync"),
        ("root test -x /usr/sbin/anacron || { cd / && run-parts /etc/cron.daily; }", "run-parts"),
        ("deploy /usr/local/bin/ship hunter2", "ship"),
        ("backup hunter2", "backup"),
        ("flock -n /tmp/a.lock sudo -u hunter2 python3 -u /srv/report.py", "report.py"),
        ("sh -c 'echo hunter2'", "sh"),
        ("curl https://example.org/hunter2.php", "curl"),
        ("mail%hunter2", "mail"),
        ("'hunter2 unclosed", "job"),
    ],
)
def test_a_title_is_the_name_of_the_program(command, title):
    assert titles(read(f"0 1 * * * {command}\n")) == [title]


@pytest.mark.parametrize(
    ("line", "cause", "is_read"),
    [
        ("0 25 * * * a", "its hour is not valid", False),
        ("0 2 * * hunter2 a", "its day of the week is not valid", False),
        ("PASSWORD hunter2", "five fields", False),
        ("0 2 L * * a", "day of the month", False),
        ("@every 5m a", "@every counts from", False),
        ("CRON_TZ=hunter2", "no known zone", False),
        ("0 2 * * fri-sun a", "fri-sun matches nothing", True),
        ("0 22-2 * * * a", "22-2 matches nothing", True),
        ("0 2 * * 1#2 a", "read as 1", True),
        ("5/20 2 * * * a", "refuses 5/20", True),
    ],
)
def test_a_bad_line_costs_only_itself_and_the_all_clear(line, cause, is_read):
    calendar = read(f"0 9 * * * good\n{line}\n", duration=MINUTE)
    [(number, message)] = doubts(calendar)
    assert (number, cause in message, "hunter2" in message) == (2, True, False)
    assert titles(calendar) == ["good", "a"][: 1 + is_read]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 0 30 2 * a\n", "never runs"),
        ("0 9 1-7 * mon a\n", "runs on either"),
        ("TZ=Asia/Tokyo\n0 9 * * * a\n", "does not change when they run"),
        ("CRON_TZ=Europe/Berlin\n30 2 * 3 * a\n", "02:30 is dropped"),
        (cron_job("a", "0 0 31 2 *"), "never runs"),
        (PROJECT.replace("0 12 * * fri", "0 0 30 2 *"), "always active"),
    ],
)
def test_a_surprise_is_a_warning_that_blocks_nothing(text, words):
    [warning] = read(text, duration=MINUTE).warnings
    assert (words in warning.message, warning.blocks_all_clear, warning.line > 0) == (True, False, True)


def test_a_job_keeps_its_uid_when_lines_move_or_times_change():
    def uids(*lines):
        return {each.origin.line: each.uid for each in read("\n".join(lines)).series}

    before = uids("0 1 * * * dump a", "0 2 * * * dump b", "0 3 * * * sync")
    after = uids("0 9 * * * sync -v", "0 0 * * * dump b", "0 8 * * * dump a", "0 7 * * * dump c")
    assert [after[3], after[2], after[1]] == list(before.values())
    assert len(set(after.values())) == 4


def test_equal_jobs_are_never_one_meeting():
    twins = [read("0 1 * * * a\n0 1 * * * a\n"), read("0 1 * * * a\n")]
    assert len(find_conflicts(twins, since=SINCE).conflicts) == 3


def test_timers_with_drop_ins_links_and_templates():
    files = {
        "a.timer": TIMER,
        "a.timer.d/10-later.conf": "[Timer]\nOnCalendar=\nOnCalendar=Sat 05:00\nAccuracySec=1m\n",
        "timers.target.wants/a.timer": TIMER,
        "db@.timer": "[Timer]\nOnCalendar=Sun 06:00\n",
        "timers.target.wants/db@x.timer": "[Timer]\nOnCalendar=Sun 06:00\n",
        "boot.timer": "[Timer]\nOnBootSec=5min\n",
        "masked.timer": "",
    }
    calendar = read(zipped(files), duration=MINUTE)
    assert runs(calendar, *WEEK) == [("2027-01-02T05:00", 16), ("2027-01-03T06:00", 1)]
    assert (titles(calendar), calendar.idle, doubts(calendar)) == (["a", "db@x"], 2, [])
    assert "counts from the last run" in doubts(read("[Timer]\nOnBootSec=1\nOnUnitActiveSec=1h\n"))[0][1]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ("---\nkind: CronJob\nspec: [hunter2\n", "not valid YAML"),
        ("---\nkind: CronJob\nspec: *hunter2\n", "alias"),
        ("---\nkind: CronJob\nspec:\n  schedule: {{ .Values.hunter2 }}\n", "template"),
        (cron_job("a", "${hunter2}"), "template"),
        (cron_job("a", "@every 90m"), "@every counts from"),
        (cron_job("a", "0 0 * * *", timeZone="Mars/Olympus"), "unknown time zone"),
        ("---\nkind: CronWorkflow\nspec: {schedule: '0 0 * * *'}\n", "that kind is not read"),
        ("---\nkind: A\na: " + "[" * 200 + "]" * 200, "nested more than 100"),
        ("---\nkind: A\na: " + "[" * 50_000, "nest"),
        (
            "---\nkind: A\na0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
            "values",
        ),
    ],
    ids=range(10),
)
def test_a_bad_document_costs_only_itself_and_the_all_clear(document, cause):
    calendar = read(CRON_JOBS + document)
    [(line, message)] = doubts(calendar)
    assert (titles(calendar), line > 14, cause in message, "hunter2" in message) == (["report"], True, True, False)


def test_lists_as_kubectl_and_the_api_server_give_them():
    job = list(yaml.safe_load_all(CRON_JOBS))[1] | {"note": "😀"}
    paused = job | {"spec": {"suspend": True}}
    bare = {key: value for key, value in job.items() if key != "kind"}
    for listed in {"kind": "List", "items": [job, paused]}, {"kind": "CronJobList", "items": [bare, paused]}:
        for text in json.dumps(listed), json.dumps(listed, indent="\t"), yaml.safe_dump(listed):
            assert (titles(read(text)), read(text).idle) == (["report"], 1)
    assert read("apiVersion: v1\nitems: []\nkind: List\n").series == ()


def test_an_application_keeps_the_windows_that_may_apply():
    assert titles(read(PROJECT, application="ledger")) == ["shop deny"]
    assert "depends on the application's namespace" in doubts(read(PROJECT, application="web-1"))[0][1]
    assert doubts(read(PROJECT.replace("[prod]", "['*']"), application="web-1")) == []


def test_alertmanager_miscounts_a_month_in_which_the_clocks_go_forward():
    interval = "time_intervals: [{name: end, time_intervals: [{days_of_month: ['-1'], location: Europe/Berlin%s}]}]"
    assert "a day shorter" in doubts(read(interval % ""))[0][1]
    assert doubts(read(interval % ", months: ['4:12']")) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kind: CronJob\nspec:\n  schedule: {{ .Values.schedule | quote }}\n", "template that has not been rendered"),
        ("Subject,Start Date,End Date\nA,1/1/2027,1/1/2027\n", "CSV"),
        ("apiVersion: v1\nkind: Service\n", "no CronJob"),
        ("calendars:\n  a: {file: a.ics}\n", "--config"),
        ("hunter2\n", "no crontab, systemd timer or manifest"),
    ],
)
def test_an_unknown_file_is_refused_with_what_it_is(text, cause):
    with pytest.raises(UnreadableCalendarError, match=cause):
        read(text)


def test_only_ics_is_free_of_secrets():
    assert all(map(is_only_ics, (GOOGLE, zipped({"a.ics": GOOGLE}))))
    assert not any(map(is_only_ics, (CRONTAB.encode(), zipped({"a.ics": GOOGLE, ".env": "A=1"}))))


SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "no last newline": lambda text: text.rstrip().encode(),
    "spaces at line ends": lambda text: text.replace("\n", "  \n").encode(),
    "tabs": lambda text: text.replace(" * ", "\t*\t").replace("Fri ", "Fri\t").encode(),
    "letter case": lambda text: (
        text.replace("mon", "MON")
        .replace("MONth", "month")
        .replace("Fri", "FRI")
        .replace("sunday", "Sunday")
        .replace("jul", "Jul")
        .encode()
    ),
}


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_the_same_file_saved_in_another_way(name, how):
    def result(data):
        calendar = read(data)
        return [(each.uid, each.origin.line, each.parts) for each in calendar.series], calendar.warnings, calendar.idle

    assert result(SAVED[how](FILES[name])) == result(FILES[name])


PIECES = [*"0179*/-,:#~?@=[]{}&'\"\\ \t\n\0%é٣", "..", "---\n", "9" * 5000, "<<: ", "null", "{{", "L", "W", "\n  - "]


@seeded(20)
@pytest.mark.parametrize("name", FILES)
def test_only_documented_errors_and_no_secret_come_out_of_a_damaged_file(name, rng):
    for _ in range(25):
        text = FILES[name]
        for _ in range(rng.randint(1, 3)):
            position = rng.randrange(len(text))
            text = text[:position] + rng.choice(PIECES) + text[position + rng.choice([0, 0, 1, 3]) :]
        try:
            said = [each.message for each in read(text).warnings]
        except (UnreadableCalendarError, LimitError) as error:
            said = [str(error)]
        assert "hunter2" not in "".join(said)


def test_no_crontab_in_a_folder_is_taken_for_something_else():
    files = {
        "posts": """0 1 * * * curl -d '{"kind": "x"}'\n""",
        "backup.sh": "#!/bin/sh\nA=1\n0 2 * * * dump\n",
        "install.sh": "#!/bin/sh\nset -e\ncrontab - <<END\n0 3 * * * quoted\nEND\n",
        "map.yaml": "kind: ConfigMap\ndata:\n  crontab: |\n    0 4 * * * inner\n",
    }
    assert titles(read(zipped(files))) == ["dump", "curl"]
