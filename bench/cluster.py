"""Writes the CronJobs of a cluster, as kubectl lists them."""

from collections.abc import Iterator
from random import Random

_ZONES = ("UTC", "Europe/Berlin", "America/New_York")
_MANIFEST = """\
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: job-{number}
  namespace: team-{team}
  annotations: {{coincide/duration: {minutes}m}}
spec:
  schedule: "{schedule}"
  timeZone: {zone}
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      template:
        spec:
          restartPolicy: OnFailure
          containers: [{{name: main, image: example/job, args: [run, --all]}}]
"""


def cron_jobs(rng: Random, count: int = 500) -> Iterator[str]:
    """A tenth run every few minutes and a fifth every few hours. The rest are daily, weekly or monthly."""
    for number in range(count):
        minute, hour = rng.choice([0, 0, 30, 15, rng.randrange(60)]), rng.randrange(24)
        schedules = {
            (f"*/{rng.choice([5, 10, 15, 30])} * * * *", 2): 10,
            (f"{minute} * * * *", 5): 12,
            (f"{minute} */{rng.choice([2, 4, 6, 12])} * * *", 10): 8,
            (f"{minute} {hour} * * *", 30): 40,
            (f"{minute} {hour} * * {rng.choice(['0', '1', '6', '1-5'])}", 60): 20,
            (f"{minute} {hour} {rng.randint(1, 28)} * *", 90): 10,
        }
        [(schedule, longest)] = rng.choices(list(schedules), list(schedules.values()))
        zone, minutes = rng.choice(_ZONES), rng.randint(1, longest)
        yield _MANIFEST.format(number=number, team=number % 20, minutes=minutes, schedule=schedule, zone=zone)
