"""A whole analysis: the .prm, its tree, and the model of its counts."""

from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.formats.parameters import Parameters, Section, plain_number
from monitor.formats.treescan.count_files import read_bernoulli, read_events, read_poisson
from monitor.formats.treescan.refusals import refuse_what_is_lacking
from monitor.formats.treescan.timing import Timing, read_timing
from monitor.formats.treescan.tree_file import NamedTree, read_tree
from monitor.results.treescan import Condition, ProbabilityModel
from monitor.stats.tree.cuts import TreeModel

_MODELS: tuple[ProbabilityModel, ...] = ("poisson", "bernoulli", "uniform", "permutation")
_CONDITIONS: tuple[Condition, ...] = ("none", "total", "node", "node-and-time")


@dataclass(frozen=True)
class Design:
    model: ProbabilityModel
    condition: Condition
    fewest: int
    timing: Timing | None


@dataclass(frozen=True)
class TreeStudy:
    parameters: Parameters
    design: Design
    tree: NamedTree
    model: TreeModel


def read_tree_study(path: Path) -> TreeStudy:
    given = Parameters.read(path, "TreeScan")
    if given["Input"].text("CaseFile"):
        raise InputError(f"{path} is SaTScan's parameter file. Run it with `monitor satscan`.")
    refuse_what_is_lacking(given)
    design = _design(given)
    given.check()
    tree = read_tree(given)
    if design.model != "bernoulli" and given["Input"].text("control-filename"):
        given["Input"].warn("control-filename was not read, since only the Bernoulli model has controls.")
    model = (
        _with_time(given, design, design.timing, tree)
        if design.timing
        else _without_time(given, design, tree)
    )
    if model.total < design.fewest:
        given["Inference"].fault(
            "minimum-node-cases",
            f"leaves nothing to scan: a cut needs {design.fewest:,} cases, of {model.total:,} in all",
            "Check count-filename",
        )
    given.check()
    return TreeStudy(given, design, tree, model)


def _design(given: Parameters) -> Design:
    section = given["Analysis"]
    scan = section.choice("scan-type", ("tree", "tree and time", "time"))
    condition = section.choice("conditional-type", _CONDITIONS)
    model = "permutation" if condition == "node-and-time" else section.choice("probability-model", _MODELS)
    if scan == "time":
        section.refuse("scan-type", "a scan of time alone")
    elif scan == "tree":
        if condition not in ("none", "total"):
            section.fault("conditional-type", "needs times", "Give 0 or 1, or set scan-type=1")
        elif model not in ("poisson", "bernoulli"):
            section.fault("probability-model", "needs times", "Give 0 or 1, or set scan-type=1")
    elif model == "bernoulli":
        section.refuse("probability-model", "the Bernoulli model with time")
    elif condition in ("none", "total"):
        section.fault("conditional-type", "does not go with scan-type=1", "Give 2 or 3")
    elif condition == "node" and model != "uniform":
        section.fault("probability-model", "does not go with conditional-type=2", "Give 2")
    fewest = given["Inference"].whole("minimum-node-cases", 2, 2)
    return Design(model, condition, fewest, read_timing(given) if scan == "tree and time" else None)


def _with_time(given: Parameters, design: Design, timing: Timing, tree: NamedTree) -> TreeModel:
    from monitor.stats.tree.events import TimedEvents, events_by_branch  # Only this needs the compiler.
    from monitor.stats.tree.search import TreeSearch

    nodes, times = read_events(given, tree, timing.timeline)
    search = TreeSearch(
        events_by_branch(tree.shape, nodes),
        times,
        timing.timeline.bins,
        design.fewest,
        uniform=design.condition == "node",
        against_all=design.condition == "node-and-time",
    )
    return TimedEvents(search, timing.windows)


def _without_time(given: Parameters, design: Design, tree: NamedTree) -> TreeModel:
    from monitor.stats.tree.counts import BernoulliCounts, PoissonCounts  # Only this needs SciPy.

    conditional = design.condition == "total"
    if design.model == "poisson":
        cases, expected = read_poisson(given, tree)
        return PoissonCounts(tree.shape, cases, expected, None if conditional else 1, design.fewest)
    cases, people = read_bernoulli(given, tree, need_controls=conditional)
    rate = None if conditional else _probability(given["Analysis"])
    return BernoulliCounts(tree.shape, cases, people, rate, design.fewest)


def _probability(section: Section) -> float:
    top, slash, bottom = (section.text("event-probability") or "1/2").partition("/")
    events, trials = plain_number(top.strip()), plain_number(bottom.strip()) if slash else 1
    if events is None or trials is None or not 0 < events < trials:
        section.fault("event-probability", "is not between 0 and 1", "Give a fraction, such as 1/2")
        raise InputError.from_faults(section.parameters.faults)
    return events / trials
