"""Whatever the import accepts can be run, drawn, downloaded and erased."""

import tempfile

import pytest
from hypothesis import Phase, example, given, seed, settings

from tests.any_registry.journey import Journey
from tests.any_registry.registries import ODD_VALUES, PIECES, PLANTED, SHAPES, Registry, registries

EVERY_PIECE = "".join(PIECES).replace("\0", "")
# With a NUL, the tables are workbooks. The map spells the ids' control characters with JSON's escapes.
CONTROLS = Registry(
    shared="a\0b", private="\0", elsewhere="\0", ids="\0\x01\x80", names="\0\n", births=50_000_000
)


def cases_with_every_value(columns):
    most = max(len(ODD_VALUES[column]) for column in columns)
    return [{c: ODD_VALUES[c][number % len(ODD_VALUES[c])] for c in columns} for number in range(most)]


# A syndrome or another birth date takes a case out of the cluster, and so would hide its other values.
OUTSIDE = ["syndrome", "birth_date"]
EVERY_ODD_VALUE = cases_with_every_value(OUTSIDE) + cases_with_every_value(
    [column for column in ODD_VALUES if column not in OUTSIDE]
)


def make_journey(registry, url=None):
    with tempfile.TemporaryDirectory() as folder:
        Journey(registry, folder, url).make()


# A journey takes seconds, so a failure is not shrunk.
@seed(1)
@settings(max_examples=3, phases=[Phase.explicit, Phase.generate])
@given(registries([PLANTED]))
@example(
    Registry(
        shared="diabetes",
        private=EVERY_PIECE,
        elsewhere=EVERY_PIECE + "long " * 1000,
        ids="=<img src=planted>\"'; : 1 of 2/../%s\\",
        names=EVERY_PIECE,
        odd=EVERY_ODD_VALUE,
    )
)
def test_a_registry_with_clusters_and_any_text(registry):
    make_journey(registry)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != PLANTED])
def test_a_registry_with_little_to_analyse(shape):
    make_journey(Registry(shape, private="<b>; “", ids="=1; "))


def test_control_characters_and_the_most_births_on_postgresql(postgres_url):
    make_journey(CONTROLS, postgres_url)
