"""What a job's command does before its work begins: how long it sleeps, and on which days its tests let it run.

The command is followed as the shell would follow it, for all days at once. A flow is the days on which the shell can
get to some point, with how long it has slept by then. A test parts a flow in two, and the first real program ends it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile, product
from typing import NamedTuple

from calendars.formats.dialects.schedule import DateTest, Schedule
from calendars.formats.jobs.crontab import shell
from calendars.formats.jobs.crontab.commands import ASSIGNMENT, SETUP, TESTS, inline_script, unwrapped
from calendars.formats.jobs.crontab.date_tests import CANNOT_TELL, Surroundings, verdict_of
from calendars.formats.jobs.crontab.day_sets import EVERY_DAY, NO_DAY, DaySet
from calendars.formats.jobs.crontab.sleeps import Wait, is_sleep, wait_of
from calendars.formats.jobs.date_search import TIME_FORMAT, compares_time_of_day, date_tests_in
from calendars.time import DAY, UTC_ZONE, Zone, first_day_of

_CALLS_DATE = re.compile(r"(?:^|[\s(`/;&|])(?:date|n?cal)\b")
_MAY_MATTER = re.compile(r"sleep|date|cal|test|\[|\(\(|command|type|which|\bif\b")
_CHANGES_DATE = re.compile(r"\b(?:TZ|LANG|LC_ALL|LC_TIME)=|^(?:\.|source) ")
_RUNS_PROGRAM = re.compile(r"\$\((?!\(|(?:/\S*/)?date\b)|=\"?`(?!(?:/\S*/)?date\b)")
_ONLY_IN_BASH = re.compile(r"\[\[|(?<!\$)\(\(| == ")
_IN_UTC = re.compile(r"\s(?:-u|--utc|--universal)\b")
_LOGGERS = ("logger", "tee", "ts", "systemd-cat")
_RECENT = first_day_of(2026) * DAY
_LONGEST_COMMAND = 2000


class CronEnvironment(NamedTuple):
    """Where a command runs. `zones` are those in which its schedule may be read, and `date_zone` is that of `date`."""

    schedule: Schedule
    zones: tuple[Zone, ...]
    date_zone: Zone | None
    has_english_names: bool
    random_delay: int
    # Otherwise its shell is /bin/sh, which is bash on some machines and dash on others.
    is_bash: bool


@dataclass
class Prelude:
    """What was learned of one command."""

    wait: Wait
    days: DaySet = EVERY_DAY
    has_unknown_sleep: bool = False
    has_unknown_test: bool = False
    # When it looks at the date, in seconds after its start on the schedule's clock. Empty if it never does.
    date_offsets: frozenset[int] = frozenset()
    tests_time_of_day: bool = False


class _Flow(NamedTuple):
    days: DaySet = NO_DAY
    wait: Wait = Wait()

    def on(self, days: DaySet) -> "_Flow":
        return _Flow(self.days & days, self.wait)

    def joined(self, other: "_Flow") -> "_Flow":
        if not self.days or not other.days:
            return self if self.days else other
        wait = Wait(min(self.wait.shortest, other.wait.shortest), max(self.wait.longest, other.wait.longest))
        return _Flow(self.days | other.days, wait)


class _Ends(NamedTuple):
    """The flows after a command, by its exit status."""

    success: _Flow = _Flow()
    failure: _Flow = _Flow()

    def joined(self, other: "_Ends") -> "_Ends":
        return _Ends(self.success.joined(other.success), self.failure.joined(other.failure))


def prelude_of(command: str, setting: CronEnvironment) -> Prelude:
    """`command` is as the shell gets it."""
    start = _Flow(EVERY_DAY, Wait(0, setting.random_delay))
    if not _MAY_MATTER.search(command):
        return Prelude(start.wait)
    prelude = _followed(command, setting._replace(is_bash=True), start)
    if not setting.is_bash and _ONLY_IN_BASH.search(command):
        # To dash such a test always fails, so `[[ ... ]] || job` runs every day.
        in_dash = _followed(command, setting, start)
        prelude.has_unknown_test |= not in_dash.days <= prelude.days
        prelude.days, prelude.wait = _Flow(prelude.days, prelude.wait).joined(_Flow(in_dash.days, in_dash.wait))
    return prelude


def date_test_of(command: str, setting: CronEnvironment, prelude: Prelude) -> DateTest | None:
    """When the command tests the date: in its prelude, or anywhere else. None if it never does."""
    tests = date_tests_in(command)
    # Of several tests, the prelude may have met only the first.
    may_follow_work = len(tests) > 1 if prelude.date_offsets else bool(tests)
    offsets = prelude.date_offsets
    reads_time_of_day = prelude.tests_time_of_day
    if may_follow_work:
        offsets |= _date_offsets(setting, setting.date_zone or setting.zones[0], prelude.wait)
        if any(map(_IN_UTC.search, tests)):
            offsets |= _date_offsets(setting, UTC_ZONE, prelude.wait)
        reads_time_of_day |= any(map(compares_time_of_day, tests))
    return DateTest(offsets, reads_time_of_day, may_follow_work) if offsets else None


def _followed(command: str, setting: CronEnvironment, start: _Flow) -> Prelude:
    walk = _Walk(setting)
    walk.script(command, start)
    return walk.prelude() or Prelude(start.wait)


class _Walk:
    def __init__(self, setting: CronEnvironment) -> None:
        self._setting = setting
        self._found = Prelude(Wait())
        self._work = _Flow()
        self._exits = _Ends()
        self._has_work = False
        # Assignments such as `day=$(date +%u)`, which a later test may look at.
        self._stored_date: list[str] = []

    def prelude(self) -> Prelude | None:
        """None if no work was found, unless a test of the date keeps it from every day."""
        if not self._work.days and not (self._has_work and self._found.date_offsets):
            return None
        self._found.days, self._found.wait = self._work
        return self._found

    def script(self, text: str, flow: _Flow) -> _Ends:
        try:
            command = shell.parse_command(text) if len(text) <= _LONGEST_COMMAND else None
        except shell.ShellSyntaxError:
            command = None
        return self._run(shell.Subshell(command), flow) if command else self._not_followed(text, flow)

    def _not_followed(self, text: str, flow: _Flow) -> _Ends:
        """A sleep or a test of the date may be anywhere in it."""
        if flow.days:
            self._found.has_unknown_sleep |= bool(re.search(r"\bsleep\b", text))
            if _CALLS_DATE.search(text) and re.search(r"\b(?:test|case|if)\b|\[", text):
                self._test([text], flow)
        return self._do_work(flow)

    def _run(self, command: shell.Command, flow: _Flow) -> _Ends:
        match command:
            case shell.Simple():
                return self._simple(command.words, flow)
            case shell.Chain():
                return self._chain(command, flow)
            case shell.Not():
                ends = self._run(command.command, flow)
                return _Ends(ends.failure, ends.success)
            case shell.Background():
                self._run(shell.Subshell(command.command), flow)
                return _Ends(flow)
            case shell.Subshell():
                outer, self._exits = self._exits, _Ends()
                ends = self._run(command.command, flow).joined(self._exits)
                self._exits = outer
                return ends
            case shell.If():
                ends = self._run(command.condition, flow)
                return self._run(command.then, ends.success).joined(self._run(command.otherwise, ends.failure))

    def _chain(self, chain: shell.Chain, flow: _Flow) -> _Ends:
        if any(joint == "|" for joint, _ in chain.steps):
            return self._pipeline([command for _, command in chain.steps], flow)
        ends = _Ends(flow)
        for joint, command in chain.steps:
            if joint == "&&":
                ends = self._run(command, ends.success).joined(_Ends(failure=ends.failure))
            elif joint == "||":
                ends = self._run(command, ends.failure).joined(_Ends(success=ends.success))
            else:
                ends = self._run(command, ends.success.joined(ends.failure))
        return ends

    def _pipeline(self, commands: list[shell.Command], flow: _Flow) -> _Ends:
        """One such as `date +%d | grep -q 01` is a test. In any other, all start at once."""
        simple = [command.words for command in commands if isinstance(command, shell.Simple)]
        words = [word for own in simple for word in own]
        if len(simple) == len(commands) and _CALLS_DATE.search(words[0]) and simple[-1][0].endswith("grep"):
            return self._test(words, flow)
        first, *readers = commands
        ends = self._run(shell.Subshell(first), flow)
        # What only logs the output of the work is not the work.
        for reader in readers:
            if not (isinstance(reader, shell.Simple) and shell.program_name(reader.words[0]) in _LOGGERS):
                self._run(shell.Subshell(reader), flow)
        return _Ends(ends.success.joined(ends.failure))

    def _simple(self, written: Sequence[str], flow: _Flow) -> _Ends:
        words = unwrapped(list(dropwhile(ASSIGNMENT.match, written)))
        name = shell.program_name(words[0]) if words else ":"
        settings = written if name in SETUP else written[: len(written) - len(words)]
        if _CHANGES_DATE.search(" ".join(settings)):
            self._setting = self._setting._replace(date_zone=None)
        if name in ("exit", "false"):
            return self._stop(name, words[1:], flow)
        if name in SETUP:
            return self._set_up(" ".join(written), flow)
        if words[0].startswith("((") or (name in TESTS and (name != "command" or words[1:2] in (["-v"], ["-V"]))):
            return self._test(words, flow)
        if is_sleep(words):
            return _Ends(self._sleep(words, flow))
        script = inline_script(words)
        if script is not None:
            self._setting = self._setting._replace(is_bash=self._setting.is_bash or name == "bash")
            return self.script(shell.unquoted(script), flow)
        return self._do_work(flow)

    def _set_up(self, text: str, flow: _Flow) -> _Ends:
        if _CALLS_DATE.search(text):
            self._stored_date.append(text)
        # As in `output=$(backup)`, the work may be in a substitution.
        if _RUNS_PROGRAM.search(text):
            self._do_work(flow)
        return _Ends(flow)

    def _stop(self, name: str, arguments: list[str], flow: _Flow) -> _Ends:
        if name == "false":
            return _Ends(failure=flow)
        # A bare `exit` passes on the last status, which is not kept here.
        ends = _Ends(flow) if arguments == ["0"] else _Ends(failure=flow) if arguments else _Ends(flow, flow)
        self._exits = self._exits.joined(ends)
        return _Ends()

    def _do_work(self, flow: _Flow) -> _Ends:
        self._has_work = True
        self._work = self._work.joined(flow)
        return _Ends()

    def _sleep(self, words: Sequence[str], flow: _Flow) -> _Flow:
        wait = wait_of(words)
        if wait is None:
            self._found.has_unknown_sleep |= bool(flow.days)
            return flow
        return _Flow(flow.days, Wait(flow.wait.shortest + wait.shortest, flow.wait.longest + wait.longest))

    def _test(self, words: Sequence[str], flow: _Flow) -> _Ends:
        if not flow.days:
            return _Ends()
        text = " ".join([*self._stored_date, *words])
        verdict = CANNOT_TELL
        if _CALLS_DATE.search(text):
            local = _date_offsets(self._setting, self._setting.date_zone or self._setting.zones[0], flow.wait)
            in_utc = _date_offsets(self._setting, UTC_ZONE, flow.wait)
            if self._setting.date_zone and not self._found.has_unknown_sleep:
                lags = [_lags(self._setting.schedule, offsets) for offsets in (local, in_utc)]
                verdict = verdict_of(tuple(words), Surroundings(lags[0], lags[1], self._setting.has_english_names))
            self._found.date_offsets |= local | (in_utc if _IN_UTC.search(text) else set())
            self._found.tests_time_of_day |= bool(TIME_FORMAT.search(text))
        if not self._setting.is_bash and _ONLY_IN_BASH.search(" ".join(words)):
            return _Ends(failure=flow)
        self._found.has_unknown_test |= not flow.days.isdisjoint(verdict.passes & verdict.fails)
        return _Ends(flow.on(verdict.passes), flow.on(verdict.fails))


def _date_offsets(setting: CronEnvironment, date_zone: Zone, wait: Wait) -> frozenset[int]:
    """By how much the clock that `date` reads after that wait can be ahead of the job's start on its own clock."""
    differences = set()
    for zone in setting.zones:
        if zone is date_zone and not _may_sleep_through_change(setting.schedule, zone, wait):
            differences.add(0)
        else:
            pairs = product(zone.offsets_from(_RECENT), date_zone.offsets_from(_RECENT))
            differences.update(theirs - own for own, theirs in pairs)
    return frozenset(difference + seconds for difference in differences for seconds in wait)


def _may_sleep_through_change(schedule: Schedule, zone: Zone, wait: Wait) -> bool:
    if not wait.longest:
        return False
    return any(
        (change.end - time) % DAY <= wait.longest + change.size
        for change in zone.changes_from(_RECENT)
        for time in schedule.times_of_day
    )


def _lags(schedule: Schedule, offsets: frozenset[int]) -> frozenset[int]:
    times = schedule.times_of_day
    return frozenset(range((min(times) + min(offsets)) // DAY, (max(times) + max(offsets)) // DAY + 1))
