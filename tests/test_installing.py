"""What users are told to install, and the parts of the check of installing that need no network."""

import io
import re
import runpy
import sys
import tomllib

import openpyxl
import pytest
from packaging.requirements import Requirement

from monitor.reporting.workbooks import workbook
from tests.support import ROOT

INSTALLS = runpy.run_path(str(ROOT / ".ci" / "installs.py"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


@pytest.mark.parametrize("page", ["README.md", "docs/installing.md"])
def test_the_steps_for_windows_need_nothing_that_is_for_developers(page):
    (steps,) = re.findall(r"```bat\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert re.findall(r"pip install (.*)", steps) == ["."]
    assert "pytest" not in steps


def test_the_manual_names_the_pythons_and_extras_that_are_checked():
    text = (ROOT / "docs" / "installing.md").read_text("utf-8")
    needed = re.search(r"needs Python (.*?), and no compiler", text)[1]
    assert tuple(re.findall(r"3\.\d+", needed)) == INSTALLS["PYTHONS"]
    assert PROJECT["requires-python"] == f">={INSTALLS['PYTHONS'][0]}"
    assert f"macOS {INSTALLS['OLDEST_MACOS'].removesuffix('.0')} or later" in text
    extras = set(re.findall(r"^\| `(\w+)` \|", text, re.MULTILINE))
    assert extras == set(PROJECT["optional-dependencies"]) == {*INSTALLS["EXTRAS"], "dev"}


def test_every_requirement_is_pinned_to_its_lower_bound():
    for declared in INSTALLS["requirements"]():
        (bound,) = [each.version for each in Requirement(declared).specifier if each.operator == ">="]
        pinned = Requirement(INSTALLS["at_lower_bound"](declared))
        assert list(pinned.specifier.filter([bound, f"{bound}.1"])) == [bound]
    with pytest.raises(SystemExit, match="no lower bound"):
        INSTALLS["at_lower_bound"]("rich; python_version >= '3.11'")


def test_xlsxwriter_must_be_new_enough_to_limit_a_column_and_to_keep_markup_as_text():
    (allowed,) = [r.specifier for r in map(Requirement, PROJECT["dependencies"]) if r.name == "xlsxwriter"]
    assert list(allowed.filter(["3.3.4", "3.3.5"])) == ["3.3.5"]
    rows = [{"note": "long " * 99}, {"note": "<r>a & b</r>"}]
    sheet = openpyxl.load_workbook(io.BytesIO(workbook("Cases", ["note"], rows))).active
    assert 55 < sheet.column_dimensions["A"].width < 65
    assert sheet["A3"].value == "<r>a & b</r>"


def test_uv_is_given_the_index_of_pip_and_may_not_download_a_python(monkeypatch, tmp_path):
    monkeypatch.delenv("UV_DEFAULT_INDEX", raising=False)
    monkeypatch.setenv("UV_PYTHON_DOWNLOADS", "automatic")
    monkeypatch.setenv("PIP_INDEX_URL", tmp_path.as_uri())
    environment = INSTALLS["uv_environment"]()
    assert environment["UV_DEFAULT_INDEX"] == tmp_path.as_uri()
    assert environment["UV_PYTHON_DOWNLOADS"] == "never"


@pytest.mark.skipif(sys.platform == "win32", reason="The check of installing runs on Linux")
def test_the_newest_python_is_the_newest_supported_one_that_works(monkeypatch, tmp_path):
    answers = {"3.14.98": "CPython 3.14.98", "3.14.100": "CPython 3.14.100", "3.15.0": "CPython 3.15.0"}
    for name, answer in {**answers, "pypy": "PyPy 3.14.101", "broken": ""}.items():
        (folder := tmp_path / "versions" / name / "bin").mkdir(parents=True)
        (folder / "python3.14").write_text(f"#!/bin/sh\necho {answer}\n", encoding="utf-8")
        (folder / "python3.14").chmod(0o700)
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    assert [path.parts[-3] for path in INSTALLS["supported_pythons"]()[-2:]] == ["3.14.98", "3.14.100"]
