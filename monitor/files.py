"""This module writes files that appear whole or not at all, and that only their owner can read."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from monitor.errors import InputError
from monitor.messages import gettext as _, joined

PathLike = str | os.PathLike[str]
DRAFT_PREFIX = ".draft-"
"""A draft's name, with its eight letters, is shorter than any report's: Windows limits a path's length."""
_DRAFT_NAME = re.compile(r"\.draft-(.+\.)?[a-z0-9_]{8}(-journal)?")


def private_folder(path: Path) -> Path:
    """Make the folder, and any missing parents, for the owner alone."""
    try:
        for folder in reversed([path, *path.parents]):
            if not folder.is_dir():
                folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None
    return path


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Give a draft to write to, which takes the place of `path` only if the block succeeds."""
    if path.is_dir():
        raise InputError(_("{path} is a folder. Give the name of a file to write.", path=path))
    try:
        handle, name = tempfile.mkstemp(dir=private_folder(path.parent), prefix=DRAFT_PREFIX)
    except OSError as error:
        raise _unwritable(path, error) from None
    draft = Path(name)
    try:
        with os.fdopen(handle, "r+b") as written:
            yield draft
            if not os.fstat(handle).st_nlink:
                problem = _("A case was erased while {path} was being written. Write it again.", path=path)
                raise InputError(problem)
            os.fsync(written)
        with asking_to_close(path):
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def asking_to_close(path: Path) -> Iterator[None]:
    """Windows will not replace, rename or delete a file that a program has open, nor rename its folder."""
    try:
        yield
    except PermissionError:
        busy = [file for file in sorted(path.rglob("*")) if file.is_file() and _is_busy(file)]
        raise _in_use(busy or [path]) from None


def require_replaceable(path: Path, opening: str) -> None:
    """A slip of the hand must not turn a data file into a report. Ours start with `opening`."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(opening)).lower() not in (b"", opening.lower().encode()):
                problem = _("{path} holds something else, which would be lost.", path=path)
                raise InputError(joined([problem, _("Choose another name.")]))


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as draft:
        draft.write_bytes(text.encode("utf-8"))


@contextmanager
def whole_folder(path: Path, *, keep: Callable[[str], bool] = lambda name: False) -> Iterator[Path]:
    """Give a draft folder to fill with files, which go to `path` only if the block succeeds.

    A folder that is already there is never moved, so that no failure can lose it: its files are replaced
    one by one. Those that the draft lacks are deleted, unless `keep` wants them. Callers take turns.
    """
    parent = private_folder(path.parent)
    remove_drafts(parent.glob(f"{DRAFT_PREFIX}*/"))
    try:
        draft = Path(tempfile.mkdtemp(dir=parent, prefix=DRAFT_PREFIX))
    except OSError as error:
        raise _unwritable(path, error) from None
    try:
        yield draft
        for made in draft.rglob("*"):
            made.chmod(0o700 if made.is_dir() else 0o600)
        if path.exists():
            _update_folder(path, draft, keep)
        else:
            draft.rename(path)
    finally:
        remove_drafts([draft])


def _update_folder(folder: Path, draft: Path, keep: Callable[[str], bool]) -> None:
    new, old = _files_under(draft), _files_under(folder)
    same = {name for name in new & old if _same_content(draft / name, folder / name)}
    changed, unwanted = sorted(new - same), sorted(name for name in old - new if not keep(name))
    if busy := [folder / name for name in changed + unwanted if name in old and _is_busy(folder / name)]:
        raise _in_use(busy)
    for name in changed:
        private_folder((folder / name).parent)
        with asking_to_close(folder / name):
            (draft / name).replace(folder / name)
    for name in unwanted:
        with asking_to_close(folder / name):
            (folder / name).unlink()


def _files_under(folder: Path) -> set[str]:
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def remove_drafts(drafts: Iterable[Path]) -> None:
    """A killed process leaves its draft behind, with patient data in it. One that is in use stays."""
    for draft in [path for path in drafts if _DRAFT_NAME.fullmatch(path.name)]:
        if draft.is_dir():
            shutil.rmtree(draft, ignore_errors=True)
        else:
            with suppress(OSError):
                draft.unlink()


def _same_content(one: Path, other: Path) -> bool:
    try:
        return one.read_bytes() == other.read_bytes()
    except PermissionError:
        return False


def _is_busy(file: Path) -> bool:
    try:
        file.open("r+b").close()
    except PermissionError:
        return True
    return False


def _in_use(paths: Iterable[Path]) -> InputError:
    problem = _("Cannot change {paths}: open in another program, or read-only.", paths=joined(paths, ", "))
    return InputError(joined([problem, _("Close it, and try again.")]))


def safe_name(text: str) -> str:
    """Make a file name for any text, distinct even where the file system ignores case or reserves names."""
    readable = re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:40]
    return f"{readable or 'x'}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def _unwritable(path: Path, error: OSError) -> InputError:
    problem = _("Cannot write to {path}: {reason}.", path=path, reason=error.strerror)
    return InputError(joined([problem, _("Choose a folder that you may write to.")]))
