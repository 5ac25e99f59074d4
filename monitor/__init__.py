"""Cluster and trend surveillance for congenital-anomaly registries.

The public interface is the names in `__all__`: one function for each command, which returns the document
that the command prints with `--json`. Everything in the submodules is private and may change.
"""

import importlib
from typing import TYPE_CHECKING

from monitor.documents import Document as Document
from monitor.errors import Fault as Fault, InputError as InputError
from monitor.version import __version__ as __version__

# Each is imported on first use, so that a command loads only what it needs.
_FUNCTIONS = {
    "monitor.analyses.area_scans": ["scan_circular", "scan_flexible"],
    "monitor.analyses.small_areas": [
        "scan_besag_newell",
        "scan_focused",
        "scan_gam",
        "scan_turnbull",
        "scan_whittemore",
    ],
    "monitor.analyses.lookup": ["lookup_build", "lookup_show"],
    "monitor.analyses.rates": ["rates_sir", "rates_standardise"],
    "monitor.analyses.satscan": ["satscan"],
    "monitor.analyses.simulation.maps": [
        "simulate_circular",
        "simulate_flexible",
        "simulate_sir",
        "simulate_turnbull",
    ],
    "monitor.analyses.simulation.temporal": ["simulate_detectable", "simulate_temporal"],
    "monitor.analyses.temporal": ["scan_temporal"],
    "monitor.analyses.treescan": ["treescan"],
    "monitor.analyses.trend": ["rates_trend"],
    "monitor.schedule.inbox": ["import_inbox"],
    "monitor.schedule.mail_notices": ["schedule_test_mail"],
    "monitor.schedule.service": ["schedule_start"],
    "monitor.schedule.status": ["schedule_status"],
    "monitor.schedule.tick": ["schedule_tick"],
    "monitor.surveillance.data.cases": ["cases_show", "cases_withdraw", "export_cases"],
    "monitor.surveillance.data.history": ["data_history"],
    "monitor.surveillance.data.undoing": ["data_undo"],
    "monitor.surveillance.data.renaming": ["data_rename_registry"],
    "monitor.surveillance.erasure.commands": ["cases_erase", "data_forget_column"],
    "monitor.surveillance.quality": ["check"],
    "monitor.surveillance.code_comparison.command": ["codes_compare"],
    "monitor.surveillance.clusters.conclusions": [
        "clusters_list",
        "clusters_record",
        "clusters_show",
        "import_conclusions",
    ],
    "monitor.surveillance.data.backups": ["db_backup", "db_upgrade"],
    "monitor.surveillance.data.restoring": ["db_restore"],
    "monitor.surveillance.annual_report.command": ["annual_report"],
    "monitor.surveillance.prevalence.command": ["prevalence"],
    "monitor.surveillance.reference.commands": [
        "import_reference",
        "reference_show",
        "reference_set",
        "reference_remove",
    ],
    "monitor.surveillance.enquiry": ["enquiry"],
    "monitor.surveillance.data.import_maps": [
        "import_areas",
        "import_boundaries",
        "import_sources",
    ],
    "monitor.surveillance.data.import_cases": ["import_cases"],
    "monitor.surveillance.data.import_births": ["import_area_births", "import_births"],
    "monitor.surveillance.data.layouts": ["layout_draft", "layout_list"],
    "monitor.surveillance.runs.past": ["rerun", "runs_diff", "runs_list", "runs_show"],
    "monitor.surveillance.runs.publish": ["report"],
    "monitor.surveillance.runs.execution": ["run_annual", "run_monthly", "run_spatial"],
    "monitor.surveillance.investigations.document": ["investigations_report"],
    "monitor.surveillance.investigations.commands": [
        "investigations_list",
        "investigations_mark",
        "investigations_merge",
        "investigations_open",
        "investigations_record",
        "investigations_show",
        "investigations_split",
    ],
    "monitor.surveillance.data.corrections": [
        "cases_conflicts",
        "cases_restore",
        "cases_set",
        "cases_settle",
    ],
    "monitor.surveillance.workspace": ["init"],
    "monitor.synthetic.studies.by_name": ["simulate_study"],
    "monitor.synthetic.demo": ["demo"],
    "monitor.web.accounts": ["users_add", "users_list", "users_remove"],
    "monitor.web.server": ["serve"],
}
_HOMES = {function: module for module, functions in _FUNCTIONS.items() for function in functions}

if TYPE_CHECKING:
    from monitor.analyses.area_scans import scan_circular as scan_circular, scan_flexible as scan_flexible
    from monitor.analyses.lookup import lookup_build as lookup_build, lookup_show as lookup_show
    from monitor.analyses.rates import rates_sir as rates_sir, rates_standardise as rates_standardise
    from monitor.analyses.satscan import satscan as satscan
    from monitor.analyses.simulation.maps import (
        simulate_circular as simulate_circular,
        simulate_flexible as simulate_flexible,
        simulate_sir as simulate_sir,
        simulate_turnbull as simulate_turnbull,
    )
    from monitor.analyses.simulation.temporal import (
        simulate_detectable as simulate_detectable,
        simulate_temporal as simulate_temporal,
    )
    from monitor.analyses.small_areas import (
        scan_besag_newell as scan_besag_newell,
        scan_focused as scan_focused,
        scan_gam as scan_gam,
        scan_turnbull as scan_turnbull,
        scan_whittemore as scan_whittemore,
    )
    from monitor.analyses.temporal import scan_temporal as scan_temporal
    from monitor.analyses.treescan import treescan as treescan
    from monitor.analyses.trend import rates_trend as rates_trend
    from monitor.schedule.inbox import import_inbox as import_inbox
    from monitor.schedule.mail_notices import schedule_test_mail as schedule_test_mail
    from monitor.schedule.service import schedule_start as schedule_start
    from monitor.schedule.status import schedule_status as schedule_status
    from monitor.schedule.tick import schedule_tick as schedule_tick
    from monitor.surveillance.annual_report.command import annual_report as annual_report
    from monitor.surveillance.clusters.conclusions import (
        clusters_list as clusters_list,
        clusters_record as clusters_record,
        clusters_show as clusters_show,
        import_conclusions as import_conclusions,
    )
    from monitor.surveillance.code_comparison.command import codes_compare as codes_compare
    from monitor.surveillance.data.backups import (
        db_backup as db_backup,
        db_upgrade as db_upgrade,
    )
    from monitor.surveillance.data.cases import (
        cases_show as cases_show,
        cases_withdraw as cases_withdraw,
        export_cases as export_cases,
    )
    from monitor.surveillance.data.corrections import (
        cases_conflicts as cases_conflicts,
        cases_restore as cases_restore,
        cases_set as cases_set,
        cases_settle as cases_settle,
    )
    from monitor.surveillance.data.history import data_history as data_history
    from monitor.surveillance.data.import_births import (
        import_area_births as import_area_births,
        import_births as import_births,
    )
    from monitor.surveillance.data.import_cases import import_cases as import_cases
    from monitor.surveillance.data.import_maps import (
        import_areas as import_areas,
        import_boundaries as import_boundaries,
        import_sources as import_sources,
    )
    from monitor.surveillance.data.layouts import layout_draft as layout_draft, layout_list as layout_list
    from monitor.surveillance.data.renaming import data_rename_registry as data_rename_registry
    from monitor.surveillance.data.restoring import db_restore as db_restore
    from monitor.surveillance.data.undoing import data_undo as data_undo
    from monitor.surveillance.enquiry import enquiry as enquiry
    from monitor.surveillance.erasure.commands import (
        cases_erase as cases_erase,
        data_forget_column as data_forget_column,
    )
    from monitor.surveillance.investigations.commands import (
        investigations_list as investigations_list,
        investigations_mark as investigations_mark,
        investigations_merge as investigations_merge,
        investigations_open as investigations_open,
        investigations_record as investigations_record,
        investigations_show as investigations_show,
        investigations_split as investigations_split,
    )
    from monitor.surveillance.investigations.document import investigations_report as investigations_report
    from monitor.surveillance.prevalence.command import prevalence as prevalence
    from monitor.surveillance.quality import check as check
    from monitor.surveillance.reference.commands import (
        import_reference as import_reference,
        reference_remove as reference_remove,
        reference_set as reference_set,
        reference_show as reference_show,
    )
    from monitor.surveillance.runs.execution import (
        run_annual as run_annual,
        run_monthly as run_monthly,
        run_spatial as run_spatial,
    )
    from monitor.surveillance.runs.past import (
        rerun as rerun,
        runs_diff as runs_diff,
        runs_list as runs_list,
        runs_show as runs_show,
    )
    from monitor.surveillance.runs.publish import report as report
    from monitor.surveillance.workspace import init as init
    from monitor.synthetic.demo import demo as demo
    from monitor.synthetic.studies.by_name import simulate_study as simulate_study
    from monitor.web.accounts import (
        users_add as users_add,
        users_list as users_list,
        users_remove as users_remove,
    )
    from monitor.web.server import serve as serve
else:
    __all__ = ["Document", "Fault", "InputError", "__version__", *_HOMES]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'monitor' has no attribute {name!r}")
        from monitor.arguments import with_checked_arguments

        return with_checked_arguments(getattr(importlib.import_module(_HOMES[name]), name))

    def __dir__() -> list[str]:
        return __all__
