"""Looks in the database each second for what is due, and hands it to threads.

What is due is stored, never held in memory. So nothing is lost with a process, and several instances
need only the database's locks to share the work.
"""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.background import BackgroundScheduler
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from service.alerts.outbox import due_targets
from service.scheduler.check import check_if_due, due_rules, report_stuck
from service.scheduler.context import Context
from service.scheduler.deliver import deliver_if_due
from service.scheduler.overdue import rules_on_lapsed_sources
from service.scheduler.refresh import due_sources, refresh_if_due

_SILENCE = 15
_NETWORK_THREADS = 16
_PAUSE_AFTER_FAULT = 5

log = logging.getLogger(__name__)


class _Duty(NamedTuple):
    due: Callable[[Session, int], list[str]]
    # Returns whether it did anything.
    do: Callable[[Context, str], bool]


_DUTIES = {
    "sources": _Duty(due_sources, refresh_if_due),
    "checks": _Duty(due_rules, check_if_due),
    "alerts": _Duty(due_targets, deliver_if_due),
    # The scheduler itself tells which are.
    "stuck": _Duty(lambda *_: [], report_stuck),
}


class Scheduler:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._busy: set[tuple[str, str]] = set()
        self._looking, self._stopping = threading.Lock(), threading.Event()
        self._last_look = time.monotonic()
        # Since when this process has seen each rule due, and those for which that is too long.
        self._waiting: dict[str, float] = {}
        self.stuck: set[str] = set()
        # Each duty has its own threads, so that a hanging source holds up no check and no alert.
        threads = {
            "default": 1,
            "chores": 1,
            "stuck": 1,
            "sources": _NETWORK_THREADS,
            "checks": context.settings.workers,
            "alerts": _NETWORK_THREADS,
        }
        self.jobs = BackgroundScheduler(
            executors={name: ThreadPoolExecutor(size) for name, size in threads.items()},
            job_defaults={"misfire_grace_time": None, "coalesce": True},
            timezone=UTC,
        )

    @property
    def alive(self) -> bool:
        return bool(self.jobs.running) and time.monotonic() - self._last_look < _SILENCE

    def start(self, *each_second: Callable[[], None]) -> None:
        for chore in each_second:
            self.jobs.add_job(chore, "interval", seconds=1, executor="chores")
        self.jobs.add_job(
            self._look, "interval", seconds=1, id="look", next_run_time=datetime.now(UTC), max_instances=2
        )
        self.jobs.start()
        self._context.wake = self._wake

    def stop(self, grace: float = 5) -> bool:
        """Lets work under way finish, alerts above all. Returns whether all of it did."""
        self._stopping.set()
        deadline = time.monotonic() + grace
        self._wait(lambda: any(duty == "alerts" for duty, _ in tuple(self._busy)), deadline)
        self._context.workers.stop()
        self._wait(lambda: bool(self._busy), deadline)
        # A look can hang on a database that has gone silent.
        if not self._looking.acquire(timeout=max(deadline - time.monotonic(), 0.5)):
            return False
        try:
            if self.jobs.running:
                # APScheduler's thread fails if it is shut down while it hands out a job. This waits for it.
                self.jobs.remove_all_jobs()
                self.jobs.shutdown(wait=False)
        finally:
            self._looking.release()
        return not self._busy

    def _wait(self, busy: Callable[[], bool], deadline: float) -> None:
        while busy() and time.monotonic() < deadline:
            time.sleep(0.02)

    def _wake(self) -> None:
        with suppress(JobLookupError):
            self.jobs.modify_job("look", next_run_time=datetime.now(UTC))

    def _look(self) -> None:
        with self._looking:
            if self._stopping.is_set():
                return
            try:
                with self._context.database.reading() as session:
                    due = [
                        (key, name) for key, duty in _DUTIES.items() for name in duty.due(session, self._context.now())
                    ]
                    overdue = rules_on_lapsed_sources(session, self._context.now())
            except DBAPIError as error:
                log.error("The database cannot be reached: %s", str(error.orig).splitlines()[0])
                return
            for task in due + self._newly_stuck(overdue + [name for duty, name in due if duty == "checks"]):
                if task not in self._busy:
                    self._busy.add(task)
                    self.jobs.add_job(self._do, args=task, executor=task[0])
            self._last_look = time.monotonic()

    def _newly_stuck(self, due_rules: list[str]) -> list[tuple[str, str]]:
        now, before = time.monotonic(), self.stuck
        waiting = {name: self._waiting.get(name, now) for name in due_rules}
        self.stuck = {name for name, since in waiting.items() if now - since > self._context.patience}
        self._waiting = waiting
        return [("stuck", name) for name in self.stuck - before]

    def _do(self, duty: str, name: str) -> None:
        done = False
        try:
            if not self._stopping.is_set():
                with self._context.database.claim(f"{duty}/{name}") as won:
                    done = won and _DUTIES[duty].do(self._context, name)
        except Exception:
            log.exception("Work on %s (%s) failed and will be tried again", name, duty)
            self._stopping.wait(_PAUSE_AFTER_FAULT)
        finally:
            self._busy.discard((duty, name))
        if done:
            if duty == "checks":
                self._waiting.pop(name, None)
            self._wake()
