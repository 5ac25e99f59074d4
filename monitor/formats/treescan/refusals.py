"""Refusing what monitor lacks. A saved .prm lists every key, most of them switched off."""

import difflib
import re

from monitor.formats.parameters import Parameters

_READ = (
    *("scan-type", "probability-model", "conditional-type", "event-probability", "scan-rate-type"),
    *("tree-filename", "count-filename", "control-filename", "date-precision", "data-time-range"),
    *("results-filename", "results-csv", "include-identical-parent-cuts"),
    *("data-only-on-leaves", "allow-multi-parent-nodes", "allow-multiple-roots", "cut-type"),
    *("maximum-window-type", "maximum-window-percentage", "maximum-window-fixed", "minimum-window-fixed"),
    *("apply-risk-window-restriction", "risk-window-percentage", "prospective-analysis"),
    *("restricted-window-range", "window-start-range", "window-end-range"),
    *("monte-carlo-replications", "minimum-node-cases", "randomization-seed"),
    *("prospective-frequency-type", "prospective-frequency", "parallel-processes"),
)
_OFF = {"n", "no", "false", "0"}
_ON = {"y", "yes", "true"}
_DETAIL = re.compile(
    r"^sequential-(?!scan$)|^power-|^critical-value|^baseline-probability$|^alternative-hypothesis|censor"
    r"|^early-termination-threshold$|^exclusion-|^excluded-|^not-evaluated-|simulations-file"
)
"""Keys that do nothing until a switch is on, which is then refused."""


def refuse_what_is_lacking(given: Parameters) -> None:
    if given["Analysis"].whole("scan-rate-type", 0, 0):
        given["Analysis"].refuse("scan-rate-type", "a scan for low rates")
    if given["Advanced Input"].whole("cut-type", 0, 0):
        given["Advanced Input"].refuse("cut-type", "cuts of several siblings")
    for entry in given.entries:
        section, key, value = given[entry.section], entry.key.lower(), entry.value.strip().lower()
        if key in _READ or not value or entry.section.lower() == "system":
            continue
        if meant := difflib.get_close_matches(key, _READ, n=1, cutoff=0.9):
            section.fault(entry.key, "is not a setting", f"Write {meant[0]}, if that is meant")
        elif entry.section.lower() in ("output", "additional output"):
            if value in _ON:
                section.warn(
                    f"{entry.key} asks for output that monitor does not write. The cuts are the same."
                )
        elif value in _ON or not (value in _OFF or _DETAIL.search(key)):
            section.refuse(entry.key, "an option")
