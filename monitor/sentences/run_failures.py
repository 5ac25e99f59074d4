"""These sentences say why a run, or one registry in it, has no results."""

from monitor.messages import by_audience, gettext as _, joined, message


@message
def run_interrupted() -> str:
    return _("It was stopped before it finished, and saved no results.")


@message
def scheduler_died() -> str:
    return _("The process died while running it.")


@message
def analysis_failed(error: str) -> str:
    return _("The analysis failed ({error}). Nothing of it was scanned.", error=error)


@message
def registries_not_analysed(registries: list[str]) -> str:
    return _("Could not analyse {registries}.", registries=", ".join(registries))


@message
def no_current_cases() -> str:
    remedy = by_audience(terminal=_("Run `monitor import cases FILE`."), browser=_("Import cases."))
    return joined([_("The workspace has no current cases."), remedy])
