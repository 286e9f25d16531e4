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


class _Task(NamedTuple):
    """One piece of work: a kind of duty, and the name of the source, rule or target that it is for."""

    duty: str
    name: str


# Each returns whether it did anything.
_DUTIES: dict[str, Callable[[Context, str], bool]] = {
    "sources": refresh_if_due,
    "checks": check_if_due,
    "alerts": deliver_if_due,
    "stuck": report_stuck,
}


def _due_tasks(session: Session, now: int) -> list[_Task]:
    return [
        *(_Task("sources", name) for name in due_sources(session, now)),
        *(_Task("checks", name) for name in due_rules(session, now)),
        *(_Task("alerts", name) for name in due_targets(session, now)),
    ]


class Scheduler:
    """Does the service's own work in the background. APScheduler gives it a timer and pools of threads."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._busy: set[_Task] = set()
        self._looking = threading.Lock()
        self._stopping = threading.Event()
        self._last_look = time.monotonic()
        # Since when this process has seen each rule due, and those for which that is too long.
        self._due_since: dict[str, float] = {}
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
        self.timer = BackgroundScheduler(
            executors={name: ThreadPoolExecutor(size) for name, size in threads.items()},
            job_defaults={"misfire_grace_time": None, "coalesce": True},
            timezone=UTC,
        )

    @property
    def alive(self) -> bool:
        """Whether it has looked into the database lately."""
        return bool(self.timer.running) and time.monotonic() - self._last_look < _SILENCE

    def start(self, *each_second: Callable[[], None]) -> None:
        """Starts looking for work. The functions in `each_second` are called too, on a thread of their own."""
        for chore in each_second:
            self.timer.add_job(chore, "interval", seconds=1, executor="chores")
        self.timer.add_job(
            self._look, "interval", seconds=1, id="look", next_run_time=datetime.now(UTC), max_instances=2
        )
        self.timer.start()
        self._context.wake = self._wake

    def stop(self, grace: float = 5) -> bool:
        """Lets work under way finish, alerts above all. Returns whether all of it did."""
        self._stopping.set()
        deadline = time.monotonic() + grace
        _wait_while(lambda: any(task.duty == "alerts" for task in self._busy.copy()), deadline)
        self._context.workers.stop()
        _wait_while(lambda: bool(self._busy), deadline)
        # A look can hang on a database that has gone silent.
        if not self._looking.acquire(timeout=max(deadline - time.monotonic(), 0.5)):
            return False
        try:
            if self.timer.running:
                # APScheduler's thread fails if it is shut down while it hands out a task. This waits for it.
                self.timer.remove_all_jobs()
                self.timer.shutdown(wait=False)
        finally:
            self._looking.release()
        return not self._busy

    def _wake(self) -> None:
        with suppress(JobLookupError):
            self.timer.modify_job("look", next_run_time=datetime.now(UTC))

    def _look(self) -> None:
        with self._looking:
            if self._stopping.is_set():
                return
            now = self._context.now()
            try:
                with self._context.database.reading() as session:
                    tasks = _due_tasks(session, now)
                    waiting_rules = rules_on_lapsed_sources(session, now)
            except DBAPIError as error:
                log.error("The database cannot be reached: %s", str(error.orig).splitlines()[0])
                return
            waiting_rules += [task.name for task in tasks if task.duty == "checks"]
            tasks += [_Task("stuck", name) for name in self._newly_stuck(waiting_rules)]
            for task in tasks:
                if task not in self._busy:
                    self._busy.add(task)
                    self.timer.add_job(self._do, args=[task], executor=task.duty)
            self._last_look = time.monotonic()

    def _newly_stuck(self, waiting_rules: list[str]) -> set[str]:
        """Notes which rules wait for a check, and returns those that have now waited too long."""
        now = time.monotonic()
        stuck_before = self.stuck
        due_since = {name: self._due_since.get(name, now) for name in waiting_rules}
        self.stuck = {name for name, since in due_since.items() if now - since > self._context.patience}
        self._due_since = due_since
        return self.stuck - stuck_before

    def _do(self, task: _Task) -> None:
        done = False
        try:
            done = self._do_if_claimed(task)
        except Exception:
            log.exception("Work on %s (%s) failed and will be tried again", task.name, task.duty)
            self._stopping.wait(_PAUSE_AFTER_FAULT)
        finally:
            self._busy.discard(task)
        if done:
            if task.duty == "checks":
                self._due_since.pop(task.name, None)
            self._wake()

    def _do_if_claimed(self, task: _Task) -> bool:
        """Another instance of the service may have claimed the task first."""
        if self._stopping.is_set():
            return False
        with self._context.database.claim(f"{task.duty}/{task.name}") as is_ours:
            if not is_ours:
                return False
            return _DUTIES[task.duty](self._context, task.name)


def _wait_while(is_busy: Callable[[], bool], deadline: float) -> None:
    while is_busy() and time.monotonic() < deadline:
        time.sleep(0.02)
