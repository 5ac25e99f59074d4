"""These sentences say, in the access log, what a visitor did. None is given a patient's value."""

from monitor.messages import gettext as _, message


@message
def signed_in() -> str:
    return _("signed in")


@message
def gave_wrong_password() -> str:
    return _("was refused, for a wrong password")


@message
def opened_home_page() -> str:
    return _("opened the home page")


@message
def opened_case() -> str:
    return _("opened a case")


@message
def compared_code_lists() -> str:
    return _("compared the code lists with a file")


@message
def withdrew_case() -> str:
    return _("withdrew a case")


@message
def opened_case_list() -> str:
    return _("opened a list of cases")


@message
def added_case() -> str:
    return _("added a case")


@message
def corrected_case() -> str:
    return _("corrected a case")


@message
def restored_case() -> str:
    return _("restored a case")


@message
def settled_case(kept_ours: bool) -> str:
    return (
        _("kept what staff decided about a case") if kept_ours else _("took the sender’s values for a case")
    )


@message
def undid_version(version: int) -> str:
    return _("undid data version {version}", version=version)


@message
def renamed_registry(old: str, new: str) -> str:
    return _("renamed the registry {old} to {new}", old=old, new=new)


@message
def removed_column(column: str) -> str:
    return _("removed the column {column}", column=column)


@message
def opened_report_page(title: str, run: int) -> str:
    return _("opened “{title}” in run {run}", title=title, run=run)


@message
def opened_differences(run: int) -> str:
    return _("opened the differences of run {run}", run=run)


@message
def opened_enquiry(key: str) -> str:
    return _("opened the enquiry {key}", key=key)


@message
def downloaded_file(name: str, run: int) -> str:
    return _("downloaded {name} of run {run}", name=name, run=run)


@message
def downloaded_line_list(run: int) -> str:
    return _("downloaded a line list of run {run}", run=run)


@message
def recorded_conclusion(number: int, is_signal: bool) -> str:
    if is_signal:
        return _("recorded a conclusion on signal {number}", number=number)
    return _("recorded a conclusion on cluster {number}", number=number)


@message
def job_name(kind: str, run: int | None = None) -> str:
    """Name a job, which is a kind of round, an enquiry, or the rerun of a run."""
    names = {
        "annual": _("annual round"),
        "spatial": _("spatial round"),
        "monthly": _("monthly round"),
        "enquiry": _("enquiry"),
        "rerun": _("rerun of run {run}", run=run),
    }
    return names.get(kind) or _("{kind} round", kind=kind)


@message
def started_job(name: str) -> str:
    return _("started the {job}", job=name)


@message
def stopped_job(title: str) -> str:
    return _("stopped a job: {title}", title=title)
