"""Gathers what a plan for the stored calendars needs."""

from service.config.rule import RuleDefinition
from service.plans.answer import PlanJson
from service.plans.asking import PlanOptions
from service.plans.stored import StoredTask
from service.sources.state import doubts_about, stored_calendars
from service.store.definitions import added_calendars, all_of, named
from service.store.tables import RuleRow
from service.times import from_unix
from service.web.parts import parts


def stored_task(rule: str | None, since: int | None = None) -> StoredTask:
    """With a `rule`: that, and every rule that a move for it could break. Else all."""
    context = parts.context
    with parts.reading() as session:
        added = added_calendars(session)
        rules = {row.name: RuleDefinition.parse(row.definition) for row in all_of(session, RuleRow)}
        used = {name: set(each.calendar_names(added)) for name, each in rules.items()}
        names = used[named(session, RuleRow, rule).name] if rule else set().union(*used.values())
        while (wider := names.union(*(own for own in used.values() if own & names))) != names:
            names = wider
        return StoredTask(
            {name: each for name, each in rules.items() if used[name] & names},
            stored_calendars(session, sorted(names)),
            added,
            doubts_about(session, names, context.now(), context.tz),
            from_unix(since or context.now()),
            context.tz,
        )


def in_time(options: PlanOptions) -> dict[str, float]:
    """Its `seconds`, cut so that the worker ends before its own limit."""
    return {"seconds": min(options.seconds, parts.context.workers.timeout / 2)}


def stored_plan(task: StoredTask, options: PlanOptions) -> PlanJson:
    return parts.context.workers.run(task.plan, options.model_copy(update=in_time(options)))
