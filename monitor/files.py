"""Writing files that appear whole or not at all, and that only their owner can read."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from monitor.errors import InputError

PathLike = str | os.PathLike[str]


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
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    try:
        handle, name = tempfile.mkstemp(dir=private_folder(path.parent), prefix=".draft-")
    except OSError as error:
        raise _unwritable(path, error) from None
    os.close(handle)
    draft = Path(name)
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def require_replaceable(path: Path, opening: str) -> None:
    """A slip of the hand must not turn a data file into a report. Ours start with `opening`."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(opening)).lower() not in (b"", opening.lower().encode()):
                raise InputError(f"{path} holds something else, which would be lost. Choose another name.")


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as draft:
        draft.write_bytes(text.encode("utf-8"))


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """Give a draft folder to fill, which takes the place of `path` only if the block succeeds."""
    parent = private_folder(path.parent)
    # A killed process leaves its draft behind, with patient data in it.
    for abandoned in parent.glob(f".draft-{path.name}.*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    holder = Path(tempfile.mkdtemp(dir=parent, prefix=f".draft-{path.name}."))
    try:
        draft = private_folder(holder / "new")
        yield draft
        for child in draft.rglob("*"):
            child.chmod(0o700 if child.is_dir() else 0o600)
        if path.exists():
            path.rename(holder / "old")
        draft.rename(path)
    finally:
        shutil.rmtree(holder, ignore_errors=True)


def safe_name(text: str) -> str:
    """A file name for any text, distinct even where the file system ignores case or reserves names."""
    readable = re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:40]
    return f"{readable or 'x'}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write to {path}: {error.strerror}. Choose a folder that you may write to.")
