"""The tables and figures of each kind of simulation, for the terminal and for its page."""

from collections.abc import Sequence
from pathlib import Path

from monitor.reporting.html import write_page
from monitor.reporting.simulation_tables import (
    LineChart,
    ResultColumn,
    ResultTable,
    counts,
    numbers,
    percentages,
    published,
    risks,
    shares,
    words,
)
from monitor.results import simulation as results
from monitor.wording import count

_ALARMS, _FOUND, _MAPS = "False alarms (%)", "Found (%)", "Maps (%)"
_TEST_NAMES: dict[results.AlarmTest, str] = {
    "hour-rule": "Protocol (hour rule)",
    "calibrated": "Calibrated",
    "unadjusted": "Births changing, not adjusted",
    "births-adjusted": "Births changing, adjusted",
}


def write_simulation(path: Path, result: results.SimulationResult) -> None:
    write_page(path, "simulation.html", result=result, sections=tables(result), footnote=footnote(result))


def footnote(result: results.SimulationResult) -> str:
    if not result.replicates:
        return "These figures follow from the table of critical values; nothing was simulated."
    return (
        f"All data are synthetic: up to {count(result.replicates, 'data set')} for each result, from seed "
        f"{result.seed}. Any range in brackets is a 95% interval for the error of simulation."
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
                _square("The likelihood ratio scan", result.square_scan),
                _square("Turnbull's test", result.square_turnbull),
            ]
        case results.SingleRatioStudy():
            return [
                _single_ratio("With no excess", result.sir_size, _ALARMS),
                _single_ratio("With a doubled risk", result.sir_power, _FOUND),
            ]
        case results.ScotlandStudy():
            return [_scotland_power(result.scotland_power), _scotland_districts(result.scotland_districts)]
        case results.SignalsStudy():
            return [
                _registries_alarmed("Registries with a false alarm", [result.without_event]),
                _registries_alarmed("Registries in which the event is found", result.with_event),
            ]
        case results.MonthlyStudy():
            alarmed = shares("With a monthly alarm", [result.alarmed_years])
            return [ResultTable("Registry-years with no event", [alarmed]), _detection(result.detection)]
    raise TypeError(f"no tables are defined for {type(result).__name__}")


def _power(rows: Sequence[results.RiseFound]) -> ResultTable:
    cases = counts("case", [row.cases for row in rows])
    months = counts("month", [row.months for row in rows])
    risk = risks([row.risk for row in rows])
    found = shares("Found", [row.found for row in rows])
    chart = LineChart(risk, [found], _FOUND, line_for_each=cases, figure_for_each=months)
    return ResultTable("How often a rise in risk is found", [cases, months, risk, found], chart)


def _matched_power(rows: Sequence[results.RiseMatched]) -> ResultTable:
    months = counts("month", [row.months for row in rows])
    risk = risks([row.risk for row in rows])
    cases = counts("case", [row.cases for row in rows])
    found = shares("Found", [row.found for row in rows])
    chart = LineChart(cases, [found], _FOUND, line_for_each=risk, figure_for_each=months)
    return ResultTable("How often the rise is found", [months, risk, cases, found], chart)


def _false_alarms(rows: Sequence[results.FalseAlarms]) -> ResultTable:
    cases = counts("case", [row.cases for row in rows])
    test = words("Test", [_TEST_NAMES[row.test] for row in rows])
    significant = shares("Significant", [row.significant for row in rows])
    reported = shares("Also short and recent", [row.reported for row in rows])
    chart = LineChart(cases, [significant], _ALARMS, line_for_each=test)
    return ResultTable("False alarms, with no true cluster", [cases, test, significant, reported], chart)


def _false_positives(rows: Sequence[results.FalsePositives]) -> ResultTable:
    cases = counts("case", [row.cases for row in rows])
    significant = shares("Significant", [row.significant for row in rows])
    reported = shares("Also short and recent", [row.reported for row in rows])
    chart = LineChart(cases, [significant, reported], _ALARMS)
    return ResultTable("Series with a cluster", [cases, significant, reported], chart)


def _detectable(rows: Sequence[results.DetectableRise]) -> ResultTable:
    cases = counts("case", [row.cases for row in rows])
    risk = risks([row.risk for row in rows])
    replicates = numbers("Replicates", [row.replicates for row in rows])
    chart = LineChart(cases, [risk], risk.heading, x_up_to=500)
    return ResultTable("The risk found four times in five", [cases, risk, replicates], chart)


def _growth(rows: Sequence[results.AlarmingGrowth]) -> ResultTable:
    cases = numbers("Cases in the first year", [row.yearly_cases for row in rows])
    growth = percentages("Yearly growth", [row.growth for row in rows])
    significant = shares("Significant", [row.significant for row in rows])
    chart = LineChart(cases, [growth], "Growth a year (%)")
    return ResultTable("The least growth that makes a cluster", [cases, growth, significant], chart)


def _longest(rows: Sequence[results.LongestCluster]) -> ResultTable:
    cases = counts("case", [row.cases for row in rows])
    longest = percentages("Share of the period", [row.longest for row in rows])
    chart = LineChart(cases, [longest], "Share of the period (%)")
    return ResultTable("The longest significant window", [cases, longest], chart)


def _map_power(rows: Sequence[results.MapPower]) -> ResultTable:
    risk = risks([row.risk for row in rows])
    significant = shares("Significant", [row.significant for row in rows])
    chart = LineChart(risk, [significant], _MAPS)
    return ResultTable("Maps with a significant cluster", [risk, significant], chart)


def _ratio_size(rows: Sequence[results.RatioSize]) -> ResultTable:
    return ResultTable("Maps with a significant area, when the risk is even", _by_p_and_q(rows))


def _ratio_power(rows: Sequence[results.RatioPower]) -> ResultTable:
    risk = risks([row.risk for row in rows])
    found = [*_by_p_and_q(rows), shares("Added together", [row.together for row in rows])]
    return ResultTable("Raised areas found significant", [risk, *found], LineChart(risk, found, _FOUND))


def _by_p_and_q(rows: Sequence[results.RatioSize | results.RatioPower]) -> list[ResultColumn]:
    return [
        shares("Any, by p-value", [row.by_p for row in rows]),
        shares("Any, by q-value", [row.by_q for row in rows]),
    ]


def _square(heading: str, rows: Sequence[results.SquarePower]) -> ResultTable:
    people = numbers("People in the cluster", [row.people for row in rows])
    risk = risks([row.risk for row in rows])
    paper = published([row.published for row in rows])
    mean = percentages("Mean of layouts", [row.mean for row in rows])
    least = percentages("Lowest layout", [row.least for row in rows])
    most = percentages("Highest layout", [row.most for row in rows])
    independent = percentages("Dealt independently", [row.independent for row in rows])
    chart = LineChart(people, [mean, paper, least, most], "Power (%)")
    return ResultTable(heading, [people, risk, paper, mean, least, most, independent], chart)


def _single_ratio(heading: str, rows: Sequence[results.SingleRatio], y_label: str) -> ResultTable:
    expected = numbers("Expected cases", [row.expected for row in rows])
    significant = shares("Significant", [row.significant for row in rows])
    beyond = shares("Using P(X > O)", [row.beyond for row in rows])
    paper = published([row.published for row in rows])
    chart = LineChart(expected, [significant.headed("monitor"), beyond, paper], y_label, x_up_to=6)
    return ResultTable(heading, [expected, significant, beyond, paper], chart)


def _scotland_power(rows: Sequence[results.ScotlandPower]) -> ResultTable:
    cluster, scan = _cluster_and_scan(rows)
    level = numbers("Level", [row.alpha for row in rows])
    significant = shares("Significant", [row.significant for row in rows])
    paper = published([row.published for row in rows])
    lines = [significant.headed("monitor"), paper]
    chart = LineChart(level, lines, _MAPS, line_for_each=scan, figure_for_each=cluster)
    return ResultTable("Maps with a significant cluster", [cluster, scan, level, significant, paper], chart)


def _scotland_districts(rows: Sequence[results.ScotlandDistrict]) -> ResultTable:
    columns = [
        *_cluster_and_scan(rows),
        words("District", [row.district for row in rows]),
        shares("In the cluster", [row.included for row in rows]),
        published([row.published for row in rows]),
    ]
    return ResultTable("Raised districts in the most likely cluster", columns)


def _registries_alarmed(heading: str, rows: Sequence[results.RegistriesAlarmed]) -> ResultTable:
    columns = [
        words("Event", [row.event for row in rows]),
        shares("Protocol cluster", [row.protocol for row in rows]),
        shares("Tier 1 cluster or time signal", [row.tier_1 for row in rows]),
        shares("Medication signal", [row.medication for row in rows]),
    ]
    return ResultTable(heading, columns)


def _detection(rows: Sequence[results.Detection]) -> ResultTable:
    medians = ["None found" if row.median_months is None else f"{row.median_months:.1f}" for row in rows]
    columns = [
        words("Event", [row.event for row in rows]),
        words("Round", [row.warning for row in rows]),
        shares("Within 12 months", [row.within_12_months for row in rows]),
        shares("Within 24 months", [row.within_24_months for row in rows]),
        words("Median months, if found", medians),
    ]
    return ResultTable("Events found, from the first affected birth", columns)


def _cluster_and_scan(rows: Sequence[results.ScotlandPower | results.ScotlandDistrict]) -> list[ResultColumn]:
    return [
        words("Cluster", [row.cluster.capitalize() for row in rows], label_prefix="True cluster: "),
        words("Scan", [row.scan.capitalize() for row in rows]),
    ]
