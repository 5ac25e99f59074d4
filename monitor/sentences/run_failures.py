"""These sentences say why a run, or one registry in it, has no results."""

from monitor.messages import gettext as _, message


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
