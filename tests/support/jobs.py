"""Small files of jobs, and what is read from them."""

import json
from datetime import timedelta

from calendars import expand, read_calendar
from tests.support.ics import at

CRONTAB = """\
# Café jobs
PGPASSWORD=hunter2
# duration: 40m
0 4 * * mon-fri root cd /srv && /usr/bin/dump --password hunter2
30 4 1 jan,jul * root vacuum # duration: 10m
@reboot root warm-up
"""
TIMER = "[Unit]\nDescription=Café\n\n[Timer]\n# duration: 5m\nOnCalendar=Mon..Fri 04:15\nRandomizedDelaySec=10min\n"
CRON_JOBS = """\
apiVersion: v1
kind: Secret
stringData: {password: hunter2, café: "{{ not a template }}"}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: report
  namespace: ops
  annotations: {coincide/duration: 30m}
spec:
  schedule: "0 4 * * mon"
  timeZone: Europe/Berlin
  jobTemplate: {spec: {activeDeadlineSeconds: 60, template: {args: [hunter2]}}}
"""
PROJECT = """\
apiVersion: argoproj.io/v1alpha1
kind: AppProject
metadata: {name: shop}
spec:
  syncWindows:
    - {kind: allow, schedule: '0 9 * * mon-fri', duration: 8h, timeZone: Europe/Berlin, applications: ['web-*']}
    - {kind: deny, schedule: '0 12 * * fri', duration: 1h30m, namespaces: [prod]}
"""
INTERVALS = """\
receivers: [{name: café, webhook_configs: [{url: "https://example.org/hunter2"}]}]
time_intervals:
  - name: night
    time_intervals:
      - {times: [{start_time: "01:00", end_time: "02:30"}], weekdays: [sunday], days_of_month: ["5:-3"]}
"""
FILES = {"crontab": CRONTAB, "timer": TIMER, "kubernetes": CRON_JOBS, "argo": PROJECT, "alertmanager": INTERVALS}
MINUTE = timedelta(minutes=1)


def read(text, name="jobs", **options):
    return read_calendar(text.encode() if isinstance(text, str) else text, name, **options)


def cron_job(name, schedule, **spec):
    keys = {
        "apiVersion": "batch/v1",
        "kind": "CronJob",
        "metadata": {"name": name},
        "spec": {"schedule": schedule, **spec},
    }
    return f"---\n{json.dumps(keys)}\n"


def runs(calendar, since, until):
    """Each start in UTC, to the minute, with the length in minutes."""
    found = expand([calendar], since=at(since), until=at(until), tz="UTC")
    return [(f"{each.start:%Y-%m-%dT%H:%M}", (each.end - each.start) // MINUTE) for each in found]


def doubts(calendar):
    return [(each.line, each.message) for each in calendar.warnings if each.blocks_all_clear]
