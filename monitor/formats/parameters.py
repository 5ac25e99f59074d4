"""This module reads the keys of SaTScan's or TreeScan's .prm file as typed values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from monitor.errors import Fault, InputError
from monitor.formats.tabular.numbers import parse_number
from monitor.formats.tabular.text import read_text
from monitor.messages import gettext as _, joined

Choice = TypeVar("Choice")

LINE_END = re.compile(r"\r\n|\r|\n")
_SWITCHES = {
    "y": True,
    "yes": True,
    "1": True,
    "true": True,
    "n": False,
    "no": False,
    "0": False,
    "false": False,
}


def plain_number(text: str) -> float | None:
    """Neither program knows a decimal comma or a thousands separator, so a comma is never guessed at."""
    number = None if "," in text else parse_number(text)
    return number if number is not None and abs(number) <= 1e15 else None


@dataclass(frozen=True)
class Setting:
    section: str
    key: str
    value: str
    line: int


@dataclass
class Parameters:
    """Readers record a fault and give the default; call `check` before relying on their values."""

    path: Path
    program: str
    entries: list[Setting]
    warnings: list[str]
    files_read: list[Path]
    faults: list[Fault] = field(default_factory=list)
    sections_matter: bool = True

    @classmethod
    def read(cls, path: Path, program: str) -> "Parameters":
        decoded = read_text(path)
        entries, section = [], ""
        for number, line in enumerate(LINE_END.split(decoded.text), start=1):
            trimmed = line.strip()
            if trimmed.startswith("[") and trimmed.endswith("]"):
                section = trimmed[1:-1].strip()
            elif "=" in trimmed and not trimmed.startswith(";"):
                key, _, value = line.partition("=")
                entries.append(Setting(section, key.strip(), _unquoted(value), number))
        if not any(entry.section for entry in entries):
            raise InputError(
                f"{path} is not a {program} parameter file: it has no [Input] section. Give the .prm."
            )
        return cls(path, program, entries, list(decoded.warnings), [path])

    def __getitem__(self, section: str) -> "Section":
        return Section(self, section)

    def check(self) -> None:
        if self.faults:
            raise InputError.from_faults(list(dict.fromkeys(self.faults)))

    def filled_keys(self, pattern: str) -> Iterator[tuple["Section", str]]:
        for entry in self.entries:
            if entry.value.strip() and re.fullmatch(pattern, entry.key, re.IGNORECASE):
                yield self[entry.section], entry.key


@dataclass(frozen=True)
class Section:
    parameters: Parameters
    name: str

    def _entry(self, key: str) -> Setting | None:
        named = [entry for entry in self.parameters.entries if entry.key.lower() == key.lower()]
        found = [entry for entry in named if entry.section.lower() == self.name.lower()]
        if named and not found and self.parameters.sections_matter:
            program = self.parameters.program
            self.warn(
                _(
                    "{key} is not under [{section}], so it is ignored, as {program} ignores it.",
                    key=key,
                    section=self.name,
                    program=program,
                )
            )
            return None
        found = found or named
        if len({entry.value.strip() for entry in found}) > 1:
            problem = f"{key} is also given, differently, in row {found[0].line}"
            fault = Fault(str(self.parameters.path), found[-1].line, None, problem, "Keep one of them")
            self.parameters.faults.append(fault)
        return found[0] if found else None

    def warn(self, words: str) -> None:
        if (warning := joined([self.parameters.path, words], ": ")) not in self.parameters.warnings:
            self.parameters.warnings.append(warning)

    def fault(self, key: str, problem: str, remedy: str) -> None:
        entry = self._entry(key)
        setting = f"{key}={entry.value.strip()[:60]}" if entry else f"{key}, under [{self.name}],"
        line = entry.line if entry else None
        self.parameters.faults.append(
            Fault(str(self.parameters.path), line, None, f"{setting} {problem}", remedy)
        )

    def refuse(self, key: str, what: str) -> None:
        remedy = f"Change it, or run this analysis in {self.parameters.program}"
        self.fault(key, f"asks for {what}, which monitor lacks", remedy)

    def text(self, key: str) -> str:
        return self.untrimmed(key).strip()

    def untrimmed(self, key: str) -> str:
        entry = self._entry(key)
        return entry.value if entry else ""

    def switch(self, key: str, default: bool = False) -> bool:
        text = self.text(key).lower()
        if text and text not in _SWITCHES:
            self.fault(key, "is neither y nor n", "Give one of them")
        return _SWITCHES.get(text, default)

    def number(
        self, key: str, default: float, least: float, most: float = 1e15, *, whole: bool = False
    ) -> float:
        if not (text := self.text(key)):
            return default
        number = plain_number(text)
        if number is None or not least <= number <= most or (whole and not number.is_integer()):
            span = f"from {least:,g} to {most:,.0f}" if most < 1e15 else f"of {least:g} or more"
            kind = "whole number" if whole else "number"
            self.fault(key, "cannot be used", f"Give a {kind} {span}")
            return default
        return number

    def whole(self, key: str, default: int, least: int, most: float = 1e15) -> int:
        return int(self.number(key, default, least, most, whole=True))

    def choice(self, key: str, choices: Sequence[Choice], default: int = 0, first: int = 0) -> Choice:
        """`choices` are numbered from `first`."""
        return choices[self.whole(key, default, first, first + len(choices) - 1) - first]

    def file(self, key: str) -> Path:
        """A bare name is beside the .prm. Any other is tried as it stands, then from there, then bare."""
        given = self.text(key).strip('"')
        if not given:
            self.fault(key, "names no file", "Give the file's name")
            self.parameters.check()
        folder, name = self.parameters.path.parent, PureWindowsPath(given).name
        written = Path(given.replace("\\", "/"))
        places = [folder / name] if name == given else [written, folder / written, folder / name]
        found = next((place for place in places if _is_file(place)), None) or _in_other_case(folder, name)
        if found is None:
            self.fault(
                key, "names a file that is not there", "Put the file beside the .prm, or correct its name"
            )
            raise InputError.from_faults(self.parameters.faults)
        if found not in places[:2]:
            self.warn(
                _(
                    "{key} names {given}, which is not there, so {found} was read.",
                    key=key,
                    given=given,
                    found=found,
                )
            )
        self.parameters.files_read.append(found)
        return found


def _unquoted(value: str) -> str:
    trimmed = value.strip()
    return trimmed[1:-1] if len(trimmed) > 1 and trimmed[0] == trimmed[-1] == '"' else value


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # Such as a name too long for the file system.
        return False


def _in_other_case(folder: Path, name: str) -> Path | None:
    """Windows ignores case, so an analysis made there may not spell a name as the file does."""
    found = [path for path in folder.iterdir() if path.name.lower() == name.lower() and path.is_file()]
    return found[0] if len(found) == 1 else None
