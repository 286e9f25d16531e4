"""Finds the files that make up each timer, as systemd.unit(5) describes it.

Files meet only within one `Manager`. Where two managers may be one, and a drop-in of the first would then change a
unit of the second, that is a doubt and no merge.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from calendars.errors import LimitError
from calendars.formats.jobs.systemd.unit_files import UnitFile
from calendars.formats.jobs.systemd.unit_paths import (
    ALL_TIMERS,
    Manager,
    drop_in_folders,
    instance_of,
    standings,
    template_of,
)
from calendars.formats.outcomes import Joined, Passed, Reason, Unread, skipped
from calendars.limits import MAX_DROP_IN_PAIRS

_UNUSED = "unused unit file"
_REPLACED = Reason(_UNUSED, "a file of the same name with a higher rank replaces it")
_TWIN = Reason(_UNUSED, "it is a copy of a file that was read, in lib or usr/lib")
_NOT_CONF = Reason(_UNUSED, "systemd reads only the files named *.conf in a folder of drop-ins, and no hidden ones")
_TEMPLATE = Reason(_UNUSED, "a template runs only as its instances, and these have files of their own")
_OTHER_UNIT = Reason("other unit file", "it is not part of a timer")
_TO_BE_RENDERED = re.compile(r"\.conf\.(?:j2|jinja2?|erb|epp|te?mpl|template|tpl|in)$")


@dataclass(eq=False)
class Unit:
    """A timer: its name without `.timer`, its own file, and its drop-ins in the order in which they are read."""

    name: str
    main: UnitFile
    drop_ins: list[UnitFile] = field(default_factory=list)

    @property
    def files(self) -> list[UnitFile]:
        """All of its files, in the order in which systemd reads them."""
        return [self.main, *self.drop_ins]


@dataclass
class Loaded:
    """The units, and what became of each file. `twins` are files that the input holds twice."""

    units: list[Unit] = field(default_factory=list)
    outcomes: dict[UnitFile, Joined | Passed | Unread] = field(default_factory=dict)
    twins: set[UnitFile] = field(default_factory=set)

    def files_in_force(self) -> list[UnitFile]:
        """Those whose text some unit takes, each once."""
        files = dict.fromkeys(file for unit in self.units if not unit.main.is_mask for file in unit.files)
        return [file for file in files if not file.is_mask]


def load_listing(parts: list[UnitFile]) -> Loaded:
    """From the output of `systemctl cat`, in which systemd has already chosen the files and put them in order."""
    loaded = Loaded()
    unit = None
    for part in parts:
        loaded.outcomes[part] = Joined()
        if part.path.name.endswith(".timer"):
            unit = Unit(part.path.unit, part)
            loaded.units.append(unit)
        elif not part.path.is_drop_in:
            unit = None
            loaded.outcomes[part] = Passed(_OTHER_UNIT, part.first_line - 1, part.path.name)
        elif unit and _takes(unit, part):
            unit.drop_ins.append(part)
        else:
            cause = "it does not follow the timer that it overrides"
            loaded.outcomes[part] = skipped("the drop-in", cause, part.first_line - 1, part.path.subfolder)
    return loaded


def _takes(unit: Unit, drop_in: UnitFile) -> bool:
    """Whether the drop-in is for that unit. An instance is listed as its template, and only a drop-in can name it."""
    if template_of(drop_in.path.unit) == unit.name:
        unit.name = drop_in.path.unit
    return drop_in.path.subfolder in drop_in_folders(unit.name)


def load_folders(files: list[UnitFile], affects_time: Callable[[UnitFile], bool]) -> Loaded:
    """From files as they lie in folders. Raises `LimitError`."""
    return _Folders(files, affects_time).load()


class _Folders:
    def __init__(self, files: list[UnitFile], affects_time: Callable[[UnitFile], bool]) -> None:
        self._affects_time = affects_time
        self._standings = standings({file.path.folder for file in files})
        self._loaded = Loaded()
        # Each by its manager and the name of its unit.
        self._mains: dict[tuple[Manager, str], list[UnitFile]] = defaultdict(list)
        self._links: dict[tuple[Manager, str], list[UnitFile]] = defaultdict(list)
        self._units: dict[tuple[Manager, str], Unit] = {}
        self._drop_ins: list[UnitFile] = []
        for file in sorted(files, key=lambda file: file.file):
            self._sort_in(file)

    def load(self) -> Loaded:
        self._find_units()
        self._add_drop_ins()
        self._loaded.units = list(self._units.values())
        return self._loaded

    def _manager(self, file: UnitFile) -> Manager:
        return self._standings[file.path.folder].manager

    def _rank(self, file: UnitFile) -> int:
        return self._standings[file.path.folder].rank

    def _sort_in(self, file: UnitFile) -> None:
        path = file.path
        if path.is_link:
            self._links[self._manager(file), path.unit].append(file)
        elif not path.is_drop_in:
            self._mains[self._manager(file), path.unit].append(file)
        elif _TO_BE_RENDERED.search(path.name):
            self._loaded.outcomes[file] = skipped("the drop-in", "it is a template; render it first")
        elif path.name.endswith(".conf") and not path.name.startswith("."):
            self._drop_ins.append(file)
        else:
            self._loaded.outcomes[file] = Passed(_NOT_CONF)

    def _find_units(self) -> None:
        mains = {key: self._first_of(sorted(files, key=self._rank)) for key, files in self._mains.items()}
        overridden = [(self._manager(file), file.path.unit) for file in self._drop_ins]
        instances = [(manager, name) for manager, name in overridden if instance_of(name) and "-@" not in name]
        for manager, name in dict.fromkeys([*mains, *self._links, *instances]):
            links = self._links.get((manager, name), [])
            main = mains.get((manager, name)) or mains.get((manager, template_of(name) or name))
            # A link that leads out of the input has brought the unit's text with it.
            main = main or next((link for link in links if not link.is_mask), None)
            if main:
                self._units[manager, name] = Unit(name, main)
            for link in links:
                self._loaded.outcomes[link] = Joined() if main else _missing("enables", link.path.name)
        self._drop_templates()

    def _drop_templates(self) -> None:
        """A template stands for its instances only while none of them is known."""
        for (manager, name), instance in list(self._units.items()):
            template = template_of(name)
            if template and not instance.main.is_mask and (manager, template) in self._units:
                self._loaded.outcomes[self._units.pop((manager, template)).main] = Passed(_TEMPLATE)
        for unit in self._units.values():
            self._loaded.outcomes[unit.main] = Joined()

    def _first_of(self, namesakes: list[UnitFile]) -> UnitFile:
        """The one that counts, of files in the order of their rank. The others are accounted for."""
        first, *others = namesakes
        for other in others:
            is_level = other.path.subfolder == first.path.subfolder and self._rank(other) == self._rank(first)
            if not is_level:
                self._loaded.outcomes.setdefault(other, Passed(_REPLACED))
            elif other.lines == first.lines:
                self._loaded.outcomes.setdefault(other, Passed(_TWIN))
                self._loaded.twins.add(first)
            else:
                cause = f"it differs from {first.file}, and the paths do not tell which of the two systemd takes"
                self._loaded.outcomes[other] = skipped("the file", cause)
        return first

    def _add_drop_ins(self) -> None:
        readers: dict[str, list[Unit]] = defaultdict(list)
        for unit in self._units.values():
            for folder in drop_in_folders(unit.name):
                readers[folder].append(unit)
        _check_pairs(sum(len(readers[file.path.subfolder]) for file in self._drop_ins))
        own: dict[tuple[Manager, str], list[UnitFile]] = defaultdict(list)
        for file in self._drop_ins:
            own[self._manager(file), file.path.subfolder].append(file)
        chosen = {unit: self._chosen_drop_ins(unit, own) for unit in self._units.values()}
        for unit, by_name in chosen.items():
            unit.drop_ins = [by_name[name] for name in sorted(by_name)]
            for file in unit.drop_ins:
                if not isinstance(self._loaded.outcomes.get(file), Unread):
                    self._loaded.outcomes[file] = Joined()
        for file in self._drop_ins:
            units = readers[file.path.subfolder]
            changed = next((unit for unit in units if self._may_change(file, unit, chosen[unit])), None)
            if changed:
                self._loaded.outcomes[file] = _unsure(file, changed)
            elif file not in self._loaded.outcomes:
                self._loaded.outcomes[file] = _missing("overrides", file.path.subfolder.removesuffix(".d"))

    def _chosen_drop_ins(self, unit: Unit, own: dict[tuple[Manager, str], list[UnitFile]]) -> dict[str, UnitFile]:
        """By file name. timer.d ranks lowest; then the search path decides, and then how closely the folder fits."""
        manager = self._manager(unit.main)
        files = [file for folder in drop_in_folders(unit.name) for file in own.get((manager, folder), ())]
        files.sort(key=lambda file: (file.path.subfolder == ALL_TIMERS, self._rank(file)))
        return {name: self._first_of(namesakes) for name, namesakes in _by_name(files).items()}

    def _may_change(self, drop_in: UnitFile, unit: Unit, chosen: dict[str, UnitFile]) -> bool:
        """Whether the unit's times would differ if a drop-in of another manager were read with it."""
        here, there = self._manager(drop_in), self._manager(unit.main)
        if here == there or not here.may_be(there):
            return False
        namesake = chosen.get(drop_in.path.name)
        if namesake is None:
            return self._affects_time(drop_in)
        # With a unit and a drop-in of these names on both sides, one side wins whole, and both are checked.
        if (here, unit.name) in self._units or namesake.lines == drop_in.lines:
            return False
        return self._affects_time(drop_in) or self._affects_time(namesake)


def _by_name(files: Iterable[UnitFile]) -> dict[str, list[UnitFile]]:
    namesakes = defaultdict(list)
    for file in files:
        namesakes[file.path.name].append(file)
    return namesakes


def _check_pairs(count: int) -> None:
    if count > MAX_DROP_IN_PAIRS:
        raise LimitError(
            f"its timers and drop-ins make more than {MAX_DROP_IN_PAIRS:,} pairs, the limit for one calendar"
        )


def _missing(verb: str, unit: str) -> Unread:
    advice = "check the output of `systemctl cat '*.timer'`, which has all files of each timer"
    what = "timers that are" if unit == "timer" else f"{unit}, which is"
    return Unread(f"it {verb} {what} not there; {advice}", 1, unit)


def _unsure(drop_in: UnitFile, unit: Unit) -> Unread:
    return Unread(
        f"it was not applied to {unit.main.file}, since the paths do not tell whether one systemd reads both; "
        "if so, put them in one folder, and if not, give each machine's folder as a calendar of its own",
        1,
        drop_in.path.subfolder.removesuffix(".d"),
    )
