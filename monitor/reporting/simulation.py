"""These are the tables and figures of each kind of simulation, for the terminal and for its page."""

from collections.abc import Sequence
from pathlib import Path

from monitor import wording
from monitor.messages import gettext as _, ngettext
from monitor.reporting.html import write_page
from monitor.reporting.simulation_tables import (
    LineChart,
    ResultColumn,
    ResultTable,
    case_counts,
    month_counts,
    numbers,
    percentages,
    published,
    risks,
    shares,
    words,
)
from monitor.results import simulation as results

_ALARMS, _FOUND, _MAPS = _("False alarms (%)"), _("Found (%)"), _("Maps (%)")
_TEST_NAMES: dict[results.AlarmTest, str] = {
    "hour-rule": _("Protocol (hour rule)"),
    "calibrated": _("Calibrated"),
    "unadjusted": _("Births changing, not adjusted"),
    "births-adjusted": _("Births changing, adjusted"),
}
_TRUE_CLUSTERS = {"none": _("None"), "compact": _("Compact"), "coastal": _("Coastal")}
_SCANS = {"circular": _("Circular"), "flexible": _("Flexible")}


def write_simulation(path: Path, result: results.SimulationResult) -> None:
    write_page(path, "simulation.html", result=result, sections=tables(result), footnote=footnote(result))


def footnote(result: results.SimulationResult) -> str:
    if not result.replicates:
        return _("These figures follow from the table of critical values; nothing was simulated.")
    sets = ngettext("{count} data set", "{count} data sets", result.replicates)
    return _(
        "All data are synthetic: up to {sets} for each result, from seed {seed}. "
        "Any range in brackets is a 95% interval for the error of simulation.",
        sets=sets,
        seed=result.seed,
    )


def tables(result: results.SimulationResult) -> list[ResultTable]:
    return [table for table in _all_tables(result) if table.rows]


def _all_tables(result: results.SimulationResult) -> list[ResultTable]:
    match result:
        case results.TemporalSimulation():
            return [_power(result.power), _false_alarms(result.false_alarms)]
        case results.DetectableSimulation():
            return [_detectable(result.detectable)]
        case results.MapSimulation():
            return [_map_power(result.map_power)]
        case results.RatioSimulation():
            return [_ratio_size(result.ratio_size), _ratio_power(result.ratio_power)]
    return _study_tables(result)


def _study_tables(result: results.SimulationResult) -> list[ResultTable]:
    match result:
        case results.FalsePositivesStudy():
            return [_false_positives(result.false_positives)]
        case results.PowerStudy():
            return [_matched_power(result.matched_power)]
        case results.GrowthStudy():
            return [_growth(result.growth)]
        case results.LongestClusterStudy():
            return [_longest(result.longest)]
        case results.SameDayStudy():
            return [_false_alarms(result.false_alarms)]
        case results.SquareStudy():
            return [
                _square(_("The likelihood ratio scan"), result.square_scan),
                _square(_("Turnbull's test"), result.square_turnbull),
            ]
        case results.SingleRatioStudy():
            return [
                _single_ratio(_("With no excess"), result.sir_size, _ALARMS),
                _single_ratio(_("With a doubled risk"), result.sir_power, _FOUND),
            ]
        case results.ScotlandStudy():
            return [_scotland_power(result.scotland_power), _scotland_districts(result.scotland_districts)]
        case results.SignalsStudy():
            return [
                _registries_alarmed(_("Registries with a false alarm"), [result.without_event]),
                _registries_alarmed(_("Registries in which the event is found"), result.with_event),
            ]
        case results.MonthlyStudy():
            return [_years_alarmed(result), _detection(result.detection)]
        case results.CodingStudy():
            return [
                _signals_by_tier(_("Registries with a false signal"), result.changes_of_coding),
                _signals_by_tier(_("Registries in which the event is found"), [result.true_rise]),
            ]
        case results.NetworkStudy():
            return [_networks_alarmed(result.alarmed_networks), _network_detection(result.network_detection)]
    raise TypeError(f"no tables are defined for {type(result).__name__}")


def _power(rows: Sequence[results.RiseFound]) -> ResultTable:
    cases = case_counts([row.cases for row in rows])
    months = month_counts([row.months for row in rows])
    risk = risks([row.risk for row in rows])
    found = shares(_("Found"), [row.found for row in rows])
    chart = LineChart(risk, [found], _FOUND, line_for_each=cases, figure_for_each=months)
    return ResultTable(_("How often a rise in risk is found"), [cases, months, risk, found], chart)


def _matched_power(rows: Sequence[results.RiseMatched]) -> ResultTable:
    months = month_counts([row.months for row in rows])
    risk = risks([row.risk for row in rows])
    cases = case_counts([row.cases for row in rows])
    found = shares(_("Found"), [row.found for row in rows])
    chart = LineChart(cases, [found], _FOUND, line_for_each=risk, figure_for_each=months)
    return ResultTable(_("How often the rise is found"), [months, risk, cases, found], chart)


def _false_alarms(rows: Sequence[results.FalseAlarms]) -> ResultTable:
    cases = case_counts([row.cases for row in rows])
    test = words(_("Test"), [_TEST_NAMES[row.test] for row in rows])
    significant = shares(_("Significant"), [row.significant for row in rows])
    reported = shares(_("Also short and recent"), [row.reported for row in rows])
    chart = LineChart(cases, [significant], _ALARMS, line_for_each=test)
    return ResultTable(_("False alarms, with no true cluster"), [cases, test, significant, reported], chart)


def _false_positives(rows: Sequence[results.FalsePositives]) -> ResultTable:
    cases = case_counts([row.cases for row in rows])
    significant = shares(_("Significant"), [row.significant for row in rows])
    reported = shares(_("Also short and recent"), [row.reported for row in rows])
    chart = LineChart(cases, [significant, reported], _ALARMS)
    return ResultTable(_("Series with a cluster"), [cases, significant, reported], chart)


def _detectable(rows: Sequence[results.DetectableRise]) -> ResultTable:
    cases = case_counts([row.cases for row in rows])
    risk = risks([row.risk for row in rows])
    replicates = numbers(_("Replicates"), [row.replicates for row in rows])
    chart = LineChart(cases, [risk], risk.heading, x_up_to=500)
    return ResultTable(_("The risk found four times in five"), [cases, risk, replicates], chart)


def _growth(rows: Sequence[results.AlarmingGrowth]) -> ResultTable:
    cases = numbers(_("Cases in the first year"), [row.yearly_cases for row in rows])
    growth = percentages(_("Yearly growth"), [row.growth for row in rows])
    significant = shares(_("Significant"), [row.significant for row in rows])
    chart = LineChart(cases, [growth], _("Growth a year (%)"))
    return ResultTable(_("The least growth that makes a cluster"), [cases, growth, significant], chart)


def _longest(rows: Sequence[results.LongestCluster]) -> ResultTable:
    cases = case_counts([row.cases for row in rows])
    longest = percentages(_("Share of the period"), [row.longest for row in rows])
    chart = LineChart(cases, [longest], _("Share of the period (%)"))
    return ResultTable(_("The longest significant window"), [cases, longest], chart)


def _map_power(rows: Sequence[results.MapPower]) -> ResultTable:
    risk = risks([row.risk for row in rows])
    significant = shares(_("Significant"), [row.significant for row in rows])
    chart = LineChart(risk, [significant], _MAPS)
    return ResultTable(_("Maps with a significant cluster"), [risk, significant], chart)


def _ratio_size(rows: Sequence[results.RatioSize]) -> ResultTable:
    return ResultTable(_("Maps with a significant area, when the risk is even"), _by_p_and_q(rows))


def _ratio_power(rows: Sequence[results.RatioPower]) -> ResultTable:
    risk = risks([row.risk for row in rows])
    found = [*_by_p_and_q(rows), shares(_("Added together"), [row.together for row in rows])]
    return ResultTable(_("Raised areas found significant"), [risk, *found], LineChart(risk, found, _FOUND))


def _by_p_and_q(rows: Sequence[results.RatioSize | results.RatioPower]) -> list[ResultColumn]:
    return [
        shares(_("Any, by p-value"), [row.by_p for row in rows]),
        shares(_("Any, by q-value"), [row.by_q for row in rows]),
    ]


def _square(heading: str, rows: Sequence[results.SquarePower]) -> ResultTable:
    people = numbers(_("People in the cluster"), [row.people for row in rows])
    risk = risks([row.risk for row in rows])
    paper = published([row.published for row in rows])
    mean = percentages(_("Mean of layouts"), [row.mean for row in rows])
    least = percentages(_("Lowest layout"), [row.least for row in rows])
    most = percentages(_("Highest layout"), [row.most for row in rows])
    independent = percentages(_("Dealt independently"), [row.independent for row in rows])
    chart = LineChart(people, [mean, paper, least, most], _("Power (%)"))
    return ResultTable(heading, [people, risk, paper, mean, least, most, independent], chart)


def _single_ratio(heading: str, rows: Sequence[results.SingleRatio], y_label: str) -> ResultTable:
    expected = numbers(_("Expected cases"), [row.expected for row in rows])
    significant = shares(_("Significant"), [row.significant for row in rows])
    beyond = shares(_("Using P(X > O)"), [row.beyond for row in rows])
    paper = published([row.published for row in rows])
    chart = LineChart(expected, [significant.headed("monitor"), beyond, paper], y_label, x_up_to=6)
    return ResultTable(heading, [expected, significant, beyond, paper], chart)


def _scotland_power(rows: Sequence[results.ScotlandPower]) -> ResultTable:
    cluster, scan = _cluster_and_scan(rows)
    level = numbers(_("Level"), [row.alpha for row in rows])
    significant = shares(_("Significant"), [row.significant for row in rows])
    paper = published([row.published for row in rows])
    lines = [significant.headed("monitor"), paper]
    chart = LineChart(level, lines, _MAPS, line_for_each=scan, figure_for_each=cluster)
    return ResultTable(
        _("Maps with a significant cluster"), [cluster, scan, level, significant, paper], chart
    )


def _scotland_districts(rows: Sequence[results.ScotlandDistrict]) -> ResultTable:
    columns = [
        *_cluster_and_scan(rows),
        words(_("District"), [row.district for row in rows]),
        shares(_("In the cluster"), [row.included for row in rows]),
        published([row.published for row in rows]),
    ]
    return ResultTable(_("Raised districts in the most likely cluster"), columns)


def _registries_alarmed(heading: str, rows: Sequence[results.RegistriesAlarmed]) -> ResultTable:
    columns = [
        words(_("Event"), [row.event for row in rows]),
        shares(_("Protocol cluster"), [row.protocol for row in rows]),
        shares(_("Tier 1 cluster or time signal"), [row.tier_1 for row in rows]),
        shares(_("Medication signal"), [row.medication for row in rows]),
    ]
    return ResultTable(heading, columns)


def _detection(rows: Sequence[results.Detection]) -> ResultTable:
    medians = [
        _("None found") if row.median_months is None else wording.figure(row.median_months, ".1f")
        for row in rows
    ]
    columns = [
        words(_("Event"), [row.event for row in rows]),
        words(_("Round"), [row.warning for row in rows]),
        shares(_("Within 12 months"), [row.within_12_months for row in rows]),
        shares(_("Within 24 months"), [row.within_24_months for row in rows]),
        words(_("Median months, if found"), medians),
    ]
    return ResultTable(_("Events found, from the first affected birth"), columns)


def _years_alarmed(result: results.MonthlyStudy) -> ResultTable:
    rows = result.alarmed_years_by_test
    columns = [
        words(_("Test"), [*(row.test for row in rows), _("Any of these")]),
        shares(_("With a monthly alarm"), [*(row.alarmed for row in rows), result.alarmed_years]),
    ]
    return ResultTable(_("Registry-years with no event"), columns)


def _signals_by_tier(heading: str, rows: Sequence[results.SignalsByTier]) -> ResultTable:
    columns = [
        words(_("Situation"), [row.situation for row in rows]),
        shares(_("In either tier"), [row.any_tier for row in rows]),
        shares(_("In tier 1, which is an alarm"), [row.tier_1 for row in rows]),
    ]
    return ResultTable(heading, columns)


def _networks_alarmed(rows: Sequence[results.NetworksAlarmed]) -> ResultTable:
    columns = [
        numbers(_("Registries"), [row.registries for row in rows]),
        numbers(_("Years"), [row.years for row in rows]),
        shares(_("With a network alarm"), [row.alarmed for row in rows]),
    ]
    return ResultTable(_("Years with no event"), columns)


def _network_detection(rows: Sequence[results.NetworkDetection]) -> ResultTable:
    columns = [
        words(_("Event"), [row.event for row in rows]),
        numbers(_("Registries"), [row.registries for row in rows]),
        shares(_("Within 6 months"), [row.within_6_months for row in rows]),
        shares(_("Within 12 months"), [row.within_12_months for row in rows]),
    ]
    return ResultTable(_("Events found, from the first affected birth"), columns)


def _cluster_and_scan(rows: Sequence[results.ScotlandPower | results.ScotlandDistrict]) -> list[ResultColumn]:
    return [
        words(
            _("Cluster"),
            [_TRUE_CLUSTERS[row.cluster] for row in rows],
            lambda name: _("True cluster: {name}", name=name),
        ),
        words(_("Scan"), [_SCANS[row.scan] for row in rows]),
    ]
