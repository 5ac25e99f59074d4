"""No released name, argument, command or flag goes or changes its default. New ones must be optional."""

import pytest

import monitor
from tests.release import signatures
from tests.release.releases import RELEASES
from tests.support import run

FUNCTIONS = {release: release.recorded("functions.json") for release in RELEASES}
COMMANDS = {release: release.recorded("commands.json") for release in RELEASES}
_NARROWEST_FIRST = ["whole number", "number", "text"]


def _entries(records):
    return [(release, name) for release, record in records.items() for name in record]


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_the_public_names_stay(release):
    names = {*FUNCTIONS[release], "Document", "__version__"}
    assert names <= set(monitor.__all__)
    assert [name for name in names if not hasattr(monitor, name)] == []
    assert run("--version").out == f"monitor {monitor.__version__}\n"


def test_an_input_error_keeps_its_faults():
    fault = monitor.Fault("a.csv", 2, "sex", "it is wrong", "Mend it")
    error = monitor.InputError.from_faults([fault])
    assert isinstance(error, Exception)
    assert [(f.file, f.row, f.column, f.problem, f.remedy) for f in error.faults] == [
        ("a.csv", 2, "sex", "it is wrong", "Mend it")
    ]


@pytest.mark.parametrize(("release", "function"), _entries(FUNCTIONS), ids=str)
def test_a_function_keeps_its_arguments(release, function):
    released, today = FUNCTIONS[release][function], signatures.arguments_of(getattr(monitor, function))
    assert released.keys() - today.keys() == set()
    assert _required(today) <= _required(released)
    for name, was in released.items():
        now = today[name]
        assert not now.get("nameless"), name
        if "position" in was:
            assert now.get("position") == was["position"], name
        if "default" in was and not (was.get("in_options") and now.get("in_options")):
            assert now.get("default", "none shown") == was["default"], name


# Only the first release took `**options`.
_FIRST_FUNCTIONS = FUNCTIONS[RELEASES[0]]
_MAP = {"areas": "counts.csv"}
_RAISED = _MAP | {"cases": 40, "raised": ["01001"]}
_CALLS_WITH_OPTIONS = {
    "scan_circular": _MAP,
    "scan_flexible": _MAP | {"adjacency": "adjacency.csv", "max_areas": 4},
    "scan_besag_newell": _MAP | {"k": 12},
    "scan_turnbull": _MAP | {"population_radius": 2000},
    "scan_gam": _MAP | {"radius": 8},
    "scan_whittemore": _MAP,
    "scan_focused": _MAP | {"sources": "sources.csv"},
    "simulate_circular": _RAISED,
    "simulate_flexible": _RAISED | {"adjacency": "adjacency.csv", "max_areas": 4},
    "simulate_turnbull": _RAISED | {"population_radius": 2000},
    "simulate_sir": _RAISED,
    "simulate_temporal": {"cases": [7], "risk": [2]},
    "simulate_detectable": {"cases": [7]},
    "simulate_study": {"name": "longest-cluster"},
}


@pytest.mark.parametrize(
    "function",
    [name for name, had in _FIRST_FUNCTIONS.items() if any("in_options" in a for a in had.values())],
)
def test_giving_the_released_defaults_of_options_changes_nothing(function, inputs, monkeypatch):
    """A signature does not show these, so they are tried."""
    monkeypatch.chdir(inputs)
    call, given = getattr(monitor, function), _CALLS_WITH_OPTIONS[function]
    defaults = {
        name: was["default"] for name, was in _FIRST_FUNCTIONS[function].items() if "in_options" in was
    }
    assert call(**defaults | given) == call(**given)


@pytest.fixture(scope="module")
def commands():
    return signatures.commands()


@pytest.mark.parametrize(("release", "words"), _entries(COMMANDS), ids=str)
def test_a_command_keeps_its_arguments_and_flags(release, words, commands):
    assert words in list(commands)
    released, today = COMMANDS[release][words], commands[words]
    assert released.keys() - today.keys() == set()
    assert _required(today) <= _required(released)
    for name, was in released.items():
        now = today[name]
        assert _takes_as_much(now, was), name
        assert now["several"] or not was["several"], name
        # A flag with no default leaves it to the function, whose own is held above.
        assert was["required"] or now["default"] in (None, was["default"]), name


def _required(parameters):
    return {name for name, parameter in parameters.items() if parameter["required"]}


def _takes_as_much(now, was):
    if "nothing" in (now["takes"], was["takes"]):
        return now["takes"] == was["takes"]
    if "choices" in now:
        return was["takes"] == "text" and set(was.get("choices", ())) <= set(now["choices"])
    return _NARROWEST_FIRST.index(now["takes"]) >= _NARROWEST_FIRST.index(was["takes"])
