"""Writes files safely: never through a link out of the folder, never over a stranger, and each whole or not at all."""

import errno
import os
import stat
from collections.abc import Sequence
from pathlib import Path
from tempfile import mkstemp
from typing import NamedTuple

from service.errors import DefinitionError

# The reader passes over what a kill may leave under this name.
_STAGING_PREFIX = ".coincide-"


class Copy(NamedTuple):
    """A file as it is to be written at `target`. `old` are the bytes that were read, or None for a new file.

    `origin` is where they were read from. For a new file, it is the one beside it whose mode it takes.
    """

    target: Path
    origin: Path | None
    old: bytes | None
    new: bytes


def write_into(folder: Path, copies: Sequence[Copy]) -> None:
    """Overwrites nothing but an input itself. Raises `DefinitionError`; a refusal comes before anything is written."""
    staged: dict[Path, Path] = {}
    try:
        for real_target, copy in _to_be_written(folder, copies).items():
            real_target.parent.mkdir(parents=True, exist_ok=True)
            descriptor, name = mkstemp(prefix=_STAGING_PREFIX, dir=real_target.parent)
            staged[real_target] = Path(name)
            _fill(descriptor, copy.new)
            _give_metadata(staged[real_target], real_target, copy)
        # New files first: if it is stopped in between, a split series is there twice and not lost.
        for real_target in sorted(staged, key=Path.exists):
            staged[real_target].replace(real_target)
    except OSError as error:
        raise DefinitionError(f"cannot write {error.filename or folder}: {error.strerror}") from None
    finally:
        for leftover in staged.values():
            leftover.unlink(missing_ok=True)


def _to_be_written(folder: Path, copies: Sequence[Copy]) -> dict[Path, Copy]:
    """Each by its real path, behind all links. An input that stays where and as it is needs no writing."""
    by_real_path: dict[Path, Copy] = {}
    for copy in copies:
        other = by_real_path.setdefault(_real(copy.target), copy)
        if other.new != copy.new:
            raise _refusal(f"{other.target} and {copy.target} are one file, but would get different contents")
    needed = {path: copy for path, copy in by_real_path.items() if not (_is_in_place(copy) and copy.new == copy.old)}
    for real_target, copy in needed.items():
        has_link = real_target != Path(os.path.normpath(copy.target.absolute()))
        if has_link and not real_target.is_relative_to(_real(folder)):
            raise _refusal(f"{copy.target} leads through a link to {real_target}, which is outside {folder}")
        if os.path.lexists(copy.target) and not _is_in_place(copy):
            raise _refusal(f"{copy.target} is there already, and is not the input")
        if _is_in_place(copy) and real_target.read_bytes() != copy.old:
            raise _refusal(f"{copy.target} has changed since it was read")
    return needed


def _refusal(cause: str) -> DefinitionError:
    return DefinitionError(f"{cause}; nothing was written")


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_in_place(copy: Copy) -> bool:
    return copy.old is not None and copy.origin is not None and _real(copy.target) == _real(copy.origin)


def _fill(descriptor: int, content: bytes) -> None:
    with os.fdopen(descriptor, "wb") as file:
        file.write(content)
        file.flush()
        os.fsync(descriptor)


def _give_metadata(staged: Path, real_target: Path, copy: Copy) -> None:
    """In the input's own folder a file keeps all that it had. A copy elsewhere is the user's, and no more public."""
    if copy.origin is None or not copy.origin.is_file():
        staged.chmod(0o666 & ~_umask())
    elif _real(copy.origin).parent == real_target.parent:
        _copy_metadata(_real(copy.origin), staged)
    else:
        staged.chmod(copy.origin.stat().st_mode & 0o777 | 0o600)


def _copy_metadata(model: Path, staged: Path) -> None:
    wanted, present = model.stat(), staged.stat()
    try:
        if (wanted.st_uid, wanted.st_gid) != (present.st_uid, present.st_gid):
            os.chown(staged, wanted.st_uid, wanted.st_gid)
        _copy_extended_attributes(model, staged)
        # Last, since a change of owner clears some bits.
        staged.chmod(stat.S_IMODE(wanted.st_mode))
    except OSError as error:
        raise _refusal(f"{model} could not keep its owner, group and attributes ({error.strerror})") from None


def _copy_extended_attributes(model: Path, staged: Path) -> None:
    """Access lists and SELinux labels are among them. Python can reach them only on Linux."""
    wanted, present = _extended_attributes(model), _extended_attributes(staged)
    for name in present.keys() - wanted.keys():
        os.removexattr(staged, name)
    for name, value in wanted.items():
        if present.get(name) != value:
            os.setxattr(staged, name, value)


def _extended_attributes(path: Path) -> dict[str, bytes]:
    try:
        names = os.listxattr(path) if hasattr(os, "listxattr") else []
    except OSError as error:
        if error.errno != errno.ENOTSUP:
            raise
        return {}
    return {name: os.getxattr(path, name) for name in names}


def _umask() -> int:
    mask = os.umask(0o077)
    os.umask(mask)
    return mask
