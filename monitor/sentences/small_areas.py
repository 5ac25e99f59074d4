"""These are the warnings of the small-area and focused tests. Options are named as their user met them."""

from monitor import wording
from monitor.messages import gettext as _, message


@message
def no_cases_on_map() -> str:
    return _("There are no cases.")


@message
def judge_by_overall_test() -> str:
    return _("Each cluster's p-value ignores how many places were searched. Judge by the overall test.")


@message
def fewer_cases_than_k(k: int, option: str) -> str:
    shown = wording.figure(k, ",")
    return _("The whole map has fewer than {k} cases. Give a smaller {option}.", k=shown, option=option)


@message
def circles_are_no_test() -> str:
    return _("The p-values ignore how many circles were tried: this describes the map and is not a test.")


@message
def step_exceeds_radius(step: str, radius: str) -> str:
    return _("{step} is larger than {radius}, so some areas may be in no circle.", step=step, radius=radius)


@message
def test_needs_two_cases() -> str:
    return _("The test needs at least two cases.")


@message
def several_sources_tested(sources: int) -> str:
    return _("{sources} sources were tested: judge by the p-values adjusted for that.", sources=sources)


@message
def too_few_replicates_for_sources(needed: int) -> str:
    return _("No result can reach 0.05 with so few replicates. Give {needed}.", needed=wording.number(needed))


@message
def source_off_map(source: str, distance: float) -> str:
    return _(
        "{source} is off the map, {distance} from the nearest area. "
        "Check that its coordinates are like the areas' and are not swapped.",
        source=source,
        distance=wording.number(distance),
    )


@message
def source_on_area_point(source: str, areas: list[str]) -> str:
    return _(
        "{source} is at the very point of {areas}, scored as halfway to the next area.",
        source=source,
        areas=wording.listed(areas),
    )


@message
def no_area_within_reach(source: str, reach: str) -> str:
    return _(
        "No area is within {reach} of {source}, so Bithell's test says little.", reach=reach, source=source
    )
