"""What a path says about a file of systemd's: which unit it is for, on which machine, and with what rank."""

import re
from typing import NamedTuple

ALL_TIMERS = "timer.d"

_LINK_FOLDERS = (".wants", ".requires", ".upholds")
# The search paths of systemd.unit(5), the highest rank first. Distributions differ on the order of lib and usr/lib.
_SEARCH_PATHS = {
    "system": (
        r"etc/systemd/system\.control",
        r"run/systemd/system\.control",
        r"run/systemd/transient",
        r"run/systemd/generator\.early",
        r"etc/systemd/system",
        r"etc/systemd/system\.attached",
        r"run/systemd/system",
        r"run/systemd/system\.attached",
        r"run/systemd/generator",
        r"(?:usr/)?local/lib/systemd/system",
        r"(?:usr/)?lib/systemd/system",
        r"run/systemd/generator\.late",
    ),
    "user": (
        r"\.config/systemd/user\.control",
        r"\.config/systemd/user",
        r"etc/xdg/systemd/user",
        r"etc/systemd/user",
        r"run/systemd/user",
        r"\.local/share/systemd/user",
        r"(?:usr/)?local/share/systemd/user",
        r"(?:usr/)?share/systemd/user",
        r"(?:usr/)?local/lib/systemd/user",
        r"(?:usr/)?lib/systemd/user",
    ),
}


class Manager(NamedTuple):
    """One running systemd, as far as paths tell. A folder that is on no search path stands for one of its own.

    `root` is empty or ends in a slash. `kind` is "system", "user", or empty if that is not known.
    """

    root: str
    kind: str
    has_search_path: bool

    def may_be(self, other: "Manager") -> bool:
        """Whether the folders of the two could be read by one systemd after all."""
        if self.kind and other.kind and self.kind != other.kind:
            return False
        if self.has_search_path and other.has_search_path:
            return self.root.startswith(other.root) or other.root.startswith(self.root)
        return True


class Standing(NamedTuple):
    """Who reads a folder of units. Of two files with one name, the one with the lower `rank` number counts."""

    manager: Manager
    rank: int


class UnitPath(NamedTuple):
    """A path in three parts. `subfolder` is a folder of drop-ins or of links, or empty."""

    folder: str
    subfolder: str
    name: str

    @property
    def is_drop_in(self) -> bool:
        """Whether it lies in a timer's folder of drop-ins, such as backup.timer.d."""
        return _is_drop_in_folder(self.subfolder)

    @property
    def is_of_timer(self) -> bool:
        """Whether it is a timer's own file, or one of its drop-ins."""
        return self.is_drop_in or self.name.endswith(".timer")

    @property
    def is_link(self) -> bool:
        """Whether it enables a unit, as those in timers.target.wants do."""
        return self.subfolder.endswith(_LINK_FOLDERS)

    @property
    def unit(self) -> str:
        """The unit that it is or overrides, without `.timer`."""
        return self.subfolder.removesuffix(".timer.d") if self.is_drop_in else self.name.removesuffix(".timer")


def belongs_to_timer(path: str) -> bool:
    """Whether it is a timer unit or lies in a folder of drop-ins for timers, whatever it holds."""
    return unit_path(path).is_of_timer


def _is_drop_in_folder(name: str) -> bool:
    return name == ALL_TIMERS or name.endswith(".timer.d")


def unit_path(path: str) -> UnitPath:
    """The parts of a path."""
    folder, _, name = path.rpartition("/")
    above, _, subfolder = folder.rpartition("/")
    if subfolder.endswith(_LINK_FOLDERS) or (_is_drop_in_folder(subfolder) and not name.endswith(".timer")):
        return UnitPath(above, subfolder, name)
    return UnitPath(folder, "", name)


def standings(folders: set[str]) -> dict[str, Standing]:
    """That of each folder. Where a machine has one user's home, that user's systemd reads the folders for all users."""
    found = {folder: _standing(folder) for folder in folders}
    homes: dict[str, set[Manager]] = {}
    for manager, _ in found.values():
        home = re.fullmatch(r"(|.*?/)(?:home/[^/]+|root)/", manager.root)
        if home and manager.kind == "user" and manager.has_search_path:
            homes.setdefault(home[1], set()).add(manager)
    only_users = {users.pop(): Manager(root, "user", True) for root, users in homes.items() if len(users) == 1}
    return {folder: Standing(only_users.get(manager, manager), rank) for folder, (manager, rank) in found.items()}


def _standing(folder: str) -> Standing:
    if "systemd/" in folder:
        for kind, search_path in _SEARCH_PATHS.items():
            for rank, pattern in enumerate(search_path):
                if match := re.fullmatch(f"(|.*?/){pattern}", folder):
                    return Standing(Manager(match[1], kind, True), rank)
    name = folder.rpartition("/")[2]
    return Standing(Manager(f"{folder}/" if folder else "", name if name in _SEARCH_PATHS else "", False), 0)


def instance_of(unit: str) -> str:
    """The `a` of `dump@a`."""
    return unit.partition("@")[2]


def template_of(unit: str) -> str | None:
    """`dump@` for `dump@a`. None for a unit that is no instance."""
    return f"{unit.partition('@')[0]}@" if instance_of(unit) else None


def drop_in_folders(unit: str) -> list[str]:
    """The folders whose drop-ins apply to a unit, from its own to the one for all timers."""
    prefix, _, instance = unit.partition("@")
    shorter = [prefix[: index + 1] for index in range(len(prefix) - 2, 0, -1) if prefix[index] == "-"]
    names = [unit, f"{prefix}@", *shorter] if instance else [unit, *shorter]
    if instance:
        names += [name for beginning in shorter for name in (f"{beginning}@{instance}", f"{beginning}@")]
    return [*(f"{name}.timer.d" for name in names), ALL_TIMERS]
