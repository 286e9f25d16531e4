"""Hands service/plans the running service's database, clock and time limit."""

from typing import TypeVar

from service.plans.asking import PlanOptions
from service.plans.gathering import gather_task
from service.plans.shown import ShownPlan
from service.plans.stored import StoredTask
from service.web.current import current_service

_Options = TypeVar("_Options", bound=PlanOptions)


def stored_task(rule: str | None, since: int | None = None) -> StoredTask:
    """The task of repairing that stored rule, or else all of them."""
    context = current_service.context
    with current_service.reading() as session:
        return gather_task(session, rule, now=context.now(), tz=context.tz, since=since)


def task_of(shown: ShownPlan) -> StoredTask:
    """The task that a plan was made for. Raises `DefinitionError` if that is no longer what is stored."""
    # It comes from a form, and so may be any number.
    since = min(max(shown.since, 0), current_service.context.now())
    task = stored_task(shown.rule, since)
    shown.require_made_for(task)
    return task


def in_time(options: _Options) -> _Options:
    """The options with their `seconds` cut, so that the worker ends before its own limit."""
    seconds = min(options.seconds, current_service.context.workers.timeout / 2)
    return options.model_copy(update={"seconds": seconds})
