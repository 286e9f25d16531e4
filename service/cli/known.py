"""`--known`: takes out of a result what an earlier report holds. A doubt is never taken out."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calendars.conflicts import Conflict, Report
from calendars.formats import decoded, narrowed
from calendars.model import Series, event_key
from service.errors import DefinitionError

if TYPE_CHECKING:
    from calendars import RuleResult

_Key = frozenset[tuple[str, str]]


class Known:
    """The conflicts, offenders and peaks of an earlier report. With no path, nothing is known."""

    def __init__(self, path: Path | None) -> None:
        try:
            report = json.loads(decoded(narrowed(path.read_bytes()))[0]) if path else {"conflicts": []}
            results = report.get("rules", [{**report, "name": None, "status": "violated"}])
            violated = [result for result in results if result["status"] == "violated"]
            self._keys = {result["name"]: _keys_in(result) for result in violated}
            self._peaks = {result["name"]: int(result["peak"]["count"]) for result in violated if result.get("peak")}
        except OSError as error:
            raise DefinitionError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise DefinitionError(f"{path} is not a report: make one with `coincide check --format json`") from None

    def new_in_report(self, report: Report) -> Report:
        """The report, less the conflicts that are known."""
        return replace(report, conflicts=self._new_conflicts(None, report.conflicts))

    def new_in_result(self, name: str, result: "RuleResult") -> "RuleResult":
        """A violation is new if it has a new pair, a new offender or a higher peak."""
        if result.status != "violated" or name not in self._keys:
            return result
        conflicts = self._new_conflicts(name, result.conflicts)
        offenders = [offender for offender in result.offenders if _key_of([offender.series]) not in self._keys[name]]
        if conflicts or offenders:
            first = (conflicts or offenders)[0]
            reason = "What is new since the known report follows."
            return replace(result, first=first.first, reason=reason, conflicts=conflicts, offenders=offenders)
        if result.peak and result.peak.count > self._peaks.get(name, 0):
            return result
        unproved = result.undecided or result.checked_until or (result.peak and result.peak.checked_until)
        in_doubt = unproved or any(warning.blocks_all_clear for warning in result.warnings)
        return replace(result, status="unknown" if in_doubt else "ok", conflicts=[], offenders=[])

    def _new_conflicts(self, name: str | None, conflicts: list[Conflict]) -> list[Conflict]:
        keys = self._keys.get(name)
        if not keys:
            return conflicts
        return [conflict for conflict in conflicts if _key_of([conflict.a, conflict.b]) not in keys]


def _keys_in(result: Mapping[str, Any]) -> set[_Key]:
    groups = [[conflict["a"], conflict["b"]] for conflict in result["conflicts"]]
    groups += [[offender["series"]] for offender in result.get("offenders", ())]
    return {frozenset(keys) for group in groups for keys in product(*map(_possible_keys, group))}


def _possible_keys(named: Mapping[str, str]) -> set[tuple[str, str]]:
    """A report does not say whether other events had that UID too, so an event is known both ways."""
    return {event_key(named["uid"], named["summary"], uid_is_shared=is_shared) for is_shared in (False, True)}


def _key_of(group: Iterable[Series]) -> _Key:
    return frozenset(
        event_key(series.uid, series.summary, uid_is_shared=series.identity.uid_is_shared) for series in group
    )
