"""Where the results of a .prm file go."""

import os
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath

from monitor.errors import InputError, option
from monitor.files import PathLike, private_folder
from monitor.formats.parameters import Parameters


def result_files(
    given: Parameters, key: str, suffixes: Mapping[str, str], out: PathLike | None
) -> dict[str, str]:
    """A .prm is somebody's data, so it chooses the files' name but never their folder."""
    named = given["Output"].text(key)
    remedy = f"Choose another folder with {option('out')}."
    folder = given.path.parent if out is None else private_folder(Path(out))
    if out is None and not os.access(folder, os.W_OK):
        folder = Path()
    if out is None and (PureWindowsPath(named).name != named or folder != given.path.parent):
        given["Output"].warn(f"the results are in {folder.resolve()}. {remedy}")
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write to {folder.resolve()}. {remedy}")
    name = PureWindowsPath(named.strip('"'))
    usable = name.stem.strip(". ") and len(name.stem.encode()) < 200 and not set(name.stem) & set('<>:"|?*')
    stem = name.stem if usable else given.path.stem
    files = {kind: folder / f"{stem}{suffix}" for kind, suffix in suffixes.items()}
    for path in files.values():
        if path.exists() and any(path.samefile(source) for source in given.files_read):
            raise InputError(
                f"The results would replace {path}, an input. Change {key}, or give {option('out')}."
            )
    return {kind: str(path) for kind, path in files.items()}
