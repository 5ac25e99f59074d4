"""These are the results of the small-area and the focused tests, on a plain file or in a spatial round.

A p-value is None where nothing was simulated.
"""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field

from monitor.results.common import Model
from monitor.results.fields import Finite, Number, Omissible, Sentence


class AreaGroup(Model):
    areas: list[str]
    """The areas are listed from the centre outwards."""
    observed: Number
    expected: Number
    statistic: Number
    p_value: float | None


class AreaCluster(AreaGroup):
    area_names: Omissible[list[str]] = None
    """A round has them once for the registry instead."""


class _OnAreas(Model):
    method: str
    cases: float
    unit: str
    """The unit of distance is one of two keys: "km", or "units of x and y"."""


class OverallTest(Model):
    statistic: Number
    p_value: float | None


class BesagNewellCentre(Model):
    id: str
    area_count: int
    p_value: float


class BesagNewellResult(_OnAreas):
    method: Literal["besag-newell"] = "besag-newell"
    k: Number
    alpha: float
    replicates: int
    adjusted_for_multiple_testing: Literal[False] = False
    overall: OverallTest
    clusters: list[AreaCluster]
    centres: list[BesagNewellCentre]
    warnings: list[Sentence]


class TurnbullResult(_OnAreas):
    method: Literal["turnbull"] = "turnbull"
    population_radius: Number
    replicates: int
    clusters: list[AreaCluster]
    warnings: list[Sentence]


class GamCircle(Model):
    x: float
    y: float
    observed: float
    expected: float
    p_value: float


class GamResult(_OnAreas):
    method: Literal["gam"] = "gam"
    radius: Number
    step: Number
    alpha: float
    adjusted_for_multiple_testing: Literal[False] = False
    clusters: list[AreaCluster]
    circles_tested: int
    circles: list[GamCircle]
    warnings: list[Sentence]


class WhittemoreResult(_OnAreas):
    """The figures are None with fewer than two cases."""

    method: Literal["whittemore"] = "whittemore"
    replicates: int
    statistic: Finite = None
    p_value: Finite = None
    null_mean: Finite = None
    null_variance: Finite = None
    warnings: list[Sentence]


SmallAreaResult = Annotated[
    BesagNewellResult | TurnbullResult | GamResult | WhittemoreResult, Field(discriminator="method")
]


class SourceTest(OverallTest):
    p_value_adjusted: Finite
    """This allows for the number of sources, by Holm's method."""


class BithellTest(OverallTest):
    null_mean: float
    null_variance: float
    z: Number
    unconditional: SourceTest
    p_value_adjusted: Finite
    q_value: Omissible[float] = None
    """In a round, this allows for all the registry's subgroups and sources."""


class StoneTest(AreaGroup):
    isotonic: SourceTest
    p_value_adjusted: Finite


class OneCentreScan(AreaGroup):
    p_value_adjusted: Finite


class Ring(Model):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    from_: Annotated[Number, Field(alias="from")]
    to: Number | None
    """This is None for the last ring, which holds everything further off."""
    area_count: int
    mean_distance: Finite
    observed: float
    expected: float
    sir: Finite
    lower: Finite
    upper: Finite
    p_value: Finite


class SourceResult(Model):
    name: str
    point: tuple[float, float]
    bithell: BithellTest
    stone: StoneTest
    scan: OneCentreScan
    rings: list[Ring]


class FocusedResult(_OnAreas):
    method: Literal["focused"] = "focused"
    score: str
    reach: Number | None
    relative_risk: Number | None
    replicates: int
    source: str
    """This is the source with Bithell's smallest p. The next four fields repeat its own."""
    bithell: BithellTest
    stone: StoneTest
    scan: OneCentreScan
    rings: list[Ring]
    sources: list[SourceResult]
    warnings: list[Sentence]

    def with_q_values(self, q_values: Iterator[float]) -> Self:
        """Make a copy in which each source's Bithell test has taken the next of them."""
        sources = [
            source.model_copy(
                update={"bithell": source.bithell.model_copy(update={"q_value": next(q_values)})}
            )
            for source in self.sources
        ]
        return self.model_copy(update={"sources": sources})
