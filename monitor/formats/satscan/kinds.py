"""These are the analyses and models that a .prm file may name, and the settings that monitor lacks."""

from typing import cast, get_args

from monitor.formats.parameters import Parameters, Section
from monitor.messages import gettext as _
from monitor.stats.spatial.models import ModelName

PURELY_SPATIAL = "purely spatial"
SEASONAL = "seasonal"
_TRENDS = "spatial variation in temporal trends"
_KINDS = (
    PURELY_SPATIAL,
    "retrospective purely temporal",
    "retrospective space-time",
    "prospective space-time",
    _TRENDS,
    "prospective purely temporal",
    SEASONAL,
)
_OTHER_MODELS = (
    *("ordinal", "exponential", "normal", "continuous Poisson"),
    *("multinomial", "rank", "uniform time", "batched"),
)

# Each is refused unless it is blank, n or 0.
_LACKING = (
    ("Spatial Neighbors", "UseMetaLocationsFile", "meta locations"),
    ("Spatial Neighbors", "MultipleCoordinatesType", "several places for one observation"),
    ("Spatial Window", "IsotonicScan", "the isotonic scan"),
    ("Cluster Drilldown", "PerformStandardDrilldown", "a drilldown"),
    ("Cluster Drilldown", "PerformBernoulliDrilldown", "a drilldown"),
    ("Miscellaneous Analysis", "CalculateOliveira", "Oliveira's F"),
    ("Power Evaluation", "PerformPowerEvaluation", "a power evaluation"),
    ("Power Simulations", "SimulatedDataMethodType", "replicates from a file"),
)
_OTHER_OUTPUTS = (
    r"Output(GoogleEarthKML|Shapefiles|CartesianGraph|GoogleMaps|TemporalGraphHTML)|\w+DBase"
    r"|MostLikelyClusterCaseInfoEachCentroidASCII|PrintSimulatedDataToFile|Email(Always|Cutoff)Summary"
)


def has_places(kind: str) -> bool:
    return kind == PURELY_SPATIAL or "space-time" in kind


def kind_and_model(section: Section) -> tuple[str, ModelName]:
    kind = section.choice("AnalysisType", _KINDS, 1, first=1)
    model = section.choice("ModelType", (*get_args(ModelName), *_OTHER_MODELS))
    if kind == _TRENDS:
        section.refuse("AnalysisType", f"an analysis of the type '{kind}'")
    if model in _OTHER_MODELS:
        section.refuse("ModelType", f"the {model} model")
    elif model == "permutation" and "space-time" not in kind:
        section.fault("ModelType", "needs a space-time analysis", "Set AnalysisType to 3 or 4")
    return kind, cast(ModelName, model)


def refuse_what_is_lacking(parameters: Parameters) -> None:
    for section, key, what in _LACKING:
        if _is_on(parameters[section], key):
            parameters[section].refuse(key, what)
    if unwritten := [key for found, key in parameters.filled_keys(_OTHER_OUTPUTS) if _is_on(found, key)]:
        parameters["Output"].warn(
            _("monitor writes and sends nothing for {keys}.", keys=", ".join(unwritten))
        )


def refuse_with(section: Section, key: str, other: str) -> None:
    section.fault(key, f"cannot be used with {other}", "Change one of them")


def _is_on(section: Section, key: str) -> bool:
    return section.text(key).lower() not in ("", "n", "no", "0", "false")
