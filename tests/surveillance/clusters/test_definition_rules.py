"""What a cluster's history says when its records stop being cases."""

import pytest

from tests.registries import outbreak, steady
from tests.surveillance.clusters.test_tracking_rules import LATE_REPORTS, states

ALL = '[cases]\ndefinition = "all"\n'


@pytest.mark.parametrize(("weeks", "state"), [(19, "gone-redefined"), (20, "gone-weaker")])
def test_a_cluster_was_redefined_only_if_the_new_definition_drops_one_of_its_cases(home, weeks, state):
    home.configure(ALL)
    assert states(home.filled(steady() + outbreak(weeks=weeks, type=3)).annual()) == [("1", "new")]
    home.configure("")
    home.load("cases", LATE_REPORTS)
    assert states(home.annual()) == [("1", state)]


@pytest.mark.parametrize(("settings", "state"), [("", "gone-corrected"), (ALL, "seen")])
def test_a_termination_that_proves_an_early_miscarriage_is_a_correction_if_it_drops_out(
    home, settings, state
):
    home.configure(settings)
    assert states(home.filled(steady() + outbreak(weeks=14, type=4)).annual()) == [("1", "new")]
    home.load("cases", outbreak(weeks=14, type=3))
    assert states(home.annual()) == [("1", state)]
