"""A job's leading sleeps and tests, against real shells whose `date` and `sleep` keep a clock of their own."""

import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from calendars import read_calendar
from calendars.sequences import occurrence_starts
from calendars.time import instant_of

ZONE = "Europe/Berlin"
# From the end of a long month, through a short one, to after the clocks go forward.
DAYS = [datetime(2027, 1, 30) + timedelta(days=number) for number in range(62)]
FAKES = r"""
sleep() {
    for amount; do
        case $amount in *h) unit=3600;; *m) unit=60;; *) unit=1;; esac
        now=$((now + ${amount%[hms]} * unit))
    done
}
date() {
    zone=$TZ relative=
    while [ $# -gt 1 ]; do
        case $1 in -u) zone=UTC;; -d) shift; relative=$1;; --date=*) relative=${1#*=};; esac
        shift
    done
    if [ -z "$relative" ]; then TZ=$zone command date -d "@$now" "$1"; return; fi
    TZ=$zone command date -d "$(TZ=$zone command date -d "@$now" '+%a %b %d %T %Y') $relative" "$1"
}
job() { echo "$now"; }
"""

PORTABLE = [
    ("4:15", r"[ $(date +\%u) = 1 ] && job"),
    ("4:15", r"test `date +\%w` -eq 0 && job"),
    ("4:15", r"""[ "$(date '+\%a')" = "Mon" ] && job"""),
    ("4:15", r"[ Friday != $(date +\%A) ] || job"),
    ("4:15", r"[ $(date +\%d) -le 07 ] && job >&1"),
    ("4:15", r"[ $(date +\%e) = 3 ] && job"),
    ("4:15", r'[ "$(date +\%e)" = 3 ] && job'),
    ("4:15", r"[ $(date +\%d) = 1 ] && job"),
    ("4:15", r"[ $(date +\%-d) = 1 ] && job"),
    ("4:15", r"[ $(date +\%u) -eq 6 ] || exit 0; job"),
    ("4:15", r"[ $(date +\%u) -gt 5 ] && exit; job"),
    ("4:15", r"! [ $(date +\%u) -gt 5 ] && job"),
    ("4:15", r"[ ! $(date +\%u) -ge 2 ] && job"),
    ("4:15", r"if [ $(date +\%d) -ge 8 -a $(date +\%d) -lt 15 ]; then job; fi"),
    ("4:15", r"if [ $(date +\%u) = 1 ]; then job; else job; fi"),
    ("4:15", r"if [ $(date +\%u) = 1 ]; then :; elif [ $(date +\%d) -lt 9 ]; then job; fi"),
    ("4:15", r"[ $(date +\%u) = 1 -o $(date +\%d) = 13 ] && job"),
    ("4:15", r"[ $(date +\%u) = 2 ] && [ $(date +\%d) -le 7 ] && cd / && job"),
    ("4:15", r"[ $(date +\%u) = 1 ] && cd /; job"),
    ("4:15", r"([ $(date +\%u) = 1 ] || exit); job"),
    ("4:15", r"[ $(date +\%u) = 1 ] && { sleep 5m; job; } || true"),
    ("23:55", r'[ "$(date -d tomorrow +\%d)" = "01" ] && job'),
    ("4:15", r"[ $(date --date='+7 days' +\%e) -le 7 ] && job"),
    ("4:15", r"[ $(date -d tomorrow +\%d) = 01 -o $(date +\%d) = 15 ] && job"),
    ("4:15", r"[ $(date -d yesterday +\%d) = 01 ] && job"),
    ("0:15", r"[ $(date -u +\%u) = 1 ] && job"),
    ("23:30", r"sleep 1h; [ $(date +\%u) = 1 ] && job"),
    ("23:30", r"[ $(date +\%u) = 1 ] && sleep 1h && job"),
    ("1:30", "sleep 3600 && job"),
    ("1:30", "(sleep 1h 30m; sleep 10s; job)"),
    ("1:30", "sleep $((30*60)); job"),
    ("1:30", "sleep 60 & job"),
]
BASH_ONLY = [
    ("4:15", r"[[ $(date +\%a) == Sat ]] && job"),
    ("4:15", r"[[ $(date +\%u) -eq 1 && $(date +\%e) -le 7 ]] && job"),
    ("4:15", r"[[ $(date +\%d) -le 14 ]] && job"),
    ("4:15", r"[[ $(date +\%d) -gt 7 ]] || job"),
    ("4:15", r"(( $(date +\%u) == 3 )) && job"),
    ("4:15", r"(( 10#$(date +\%d) <= 9 )) && job"),
]


def runs_in_shell(shell, starts, command):
    text = command.replace(r"\%", "%")
    script = f"{FAKES}\nfor now in {' '.join(map(str, starts))}; do ( {text} ); done; wait"
    environment = {"TZ": ZONE, "PATH": "/usr/bin:/bin"}
    done = subprocess.run([shell, "-c", script], env=environment, capture_output=True, text=True, check=True)
    return [datetime.fromtimestamp(int(line), UTC) for line in done.stdout.split()]


@pytest.mark.parametrize(
    ("shell", "time", "command"), [*(("dash", *case) for case in PORTABLE), *(("bash", *case) for case in BASH_ONLY)]
)
def test_a_job_runs_when_the_shell_gets_to_it(shell, time, command):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    hour, minute = map(int, time.split(":"))
    starts = [day.replace(hour=hour, minute=minute, tzinfo=ZoneInfo(ZONE)) for day in DAYS]
    expected = runs_in_shell(shell, [int(start.timestamp()) for start in starts], command)

    crontab = f"SHELL=/bin/{shell}\n{minute} {hour} * * * {command}\n"
    calendar = read_calendar(crontab.encode(), tz=ZONE, duration=timedelta(minutes=1))
    [series] = calendar.series
    first, last = instant_of(starts[0]), instant_of(starts[-1]) + 3 * 3600
    found = [start for start, _ in occurrence_starts(series, first, last) if start >= first]

    assert found == [instant_of(run) for run in expected]
    assert (series.summary, series.caveat) == ("job", "")
