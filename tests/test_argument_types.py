"""Every public function takes a number for text, and refuses anything but a path for a file."""

import inspect
import io
import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest

import monitor
from tests.maps import cases_by_area, mapped
from tests.registries import births, case, outbreak, steady

FUNCTIONS = [name for name in monitor.__all__ if inspect.isfunction(getattr(monitor, name))]
TABLE = pd.DataFrame({"numloc": ["private"]})


def parameters(function):
    return inspect.signature(getattr(monitor, function)).parameters.values()


@pytest.mark.parametrize(
    ("wrong", "remedy"),
    [
        (TABLE, "its type is DataFrame. Save the table first"),
        (io.StringIO("private"), "its type is StringIO. Give it as text or as a Path"),
        (b"private", "its type is bytes"),
        (7, "its type is int"),
        ([TABLE], "its type is (DataFrame|list)"),
    ],
)
def test_every_file_must_be_a_path(wrong, remedy):
    files = [(f, p.name) for f in FUNCTIONS for p in parameters(f) if "PathLike" in str(p.annotation)]
    assert {("import_cases", "file"), ("scan_circular", "areas"), ("check", "workspace")} <= set(files)
    for function, name in files:
        with pytest.raises(monitor.InputError, match=f"`{name}` must be the name of .*{remedy}") as refused:
            getattr(monitor, function)(**{name: wrong})
        assert "private" not in str(refused.value)


def test_a_file_that_is_given_by_position_is_checked_too():
    with pytest.raises(monitor.InputError, match=r"`file` must be .* it is None"):
        monitor.import_cases(None)


@pytest.mark.parametrize("several", [list, iter, set, pd.Series])
def test_several_files_may_come_in_any_collection(home, several):
    files = several([home.file(steady(3)), str(home.file(outbreak(4)))])
    assert monitor.import_cases(files, workspace=home.folder, layout=None)["added"] == 7


@pytest.mark.parametrize("number", [int, np.int64, float])
def test_a_case_and_its_registry_may_be_numbers(home, number):
    home.load("cases", [case(numloc, date(2022, 1, 1), centre=5) for numloc in (620, 621, 622, 6200)])
    registry, place = number(5), {"workspace": home.folder}
    assert monitor.cases_show(registry, number(620), **place) == monitor.cases_show("5", "620", **place)
    assert monitor.cases_withdraw(registry, number(621), **place)["withdrawn"] == 1
    assert monitor.cases_withdraw(registry, pd.Series([number(621), number(622)]), **place)["withdrawn"] == 1
    assert monitor.cases_erase(registry, number(620), confirm=True, **place)["versions"] == 1
    assert monitor.export_cases(home.folder.parent / "left.csv", registries=registry, **place)["cases"] == 1


def test_a_list_is_no_case_number(home):
    with pytest.raises(monitor.InputError, match="`numloc` takes text or a number, but its type is list"):
        monitor.cases_erase("A", [620, 621], confirm=True, workspace=home.folder)


def test_a_run_and_a_cluster_may_be_numbers(home):
    home.filled(steady(centre=5) + outbreak(centre=5), births(centre=5))
    place, first = {"workspace": home.folder}, np.int64(1)
    assert monitor.run_annual(registries=5, subgroups="gastroschisis", **place)["run"] == "1"
    assert monitor.clusters_show(first, **place) == monitor.clusters_show("1", **place)
    assert monitor.runs_show(first, **place) == monitor.runs_show("1", **place)


def test_an_area_may_be_a_number(home):
    mapped(home, cases_by_area([12, *[3] * 7])).configure("[spatial]\nreplicates = 99")
    found = monitor.enquiry(registry="A", subgroup="gastroschisis", areas=[1001], workspace=home.folder)
    assert (found["areas"]["ids"], found["areas"]["observed"]) == (["01001"], 12)


def test_a_function_keeps_its_help_and_can_be_sent_to_another_process():
    assert monitor.cases_show.__doc__.startswith("Give every version of a case")
    assert pickle.loads(pickle.dumps(monitor.cases_show)) is monitor.cases_show


@pytest.mark.parametrize("numloc", ["c\0", "c\udce9"], ids=["NUL", "not UTF-8"])
def test_text_that_no_database_can_hold_is_refused(any_home, numloc):
    with pytest.raises(monitor.InputError, match="`numloc` has a character that is not text"):
        monitor.cases_show("A", numloc, workspace=any_home.filled().folder)
