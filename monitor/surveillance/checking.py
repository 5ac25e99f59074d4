"""`monitor check`: the quality of the data as they are now."""

from collections.abc import Sequence

from monitor.files import PathLike
from monitor.registry.cohort import Cohort
from monitor.registry.period import birth_years
from monitor.reporting.document import Document
from monitor.reporting.html import write_page
from monitor.store import births, cases, versions
from monitor.surveillance import quality
from monitor.surveillance.labelling import load_labels
from monitor.surveillance.rounds import require_known
from monitor.surveillance.workspace import open_workspace


def check(
    *,
    workspace: PathLike | None = None,
    year: int | None = None,
    registries: Sequence[str] = (),
    html: PathLike | None = None,
) -> Document:
    """Check every current record, or those of the birth years that end with `year`."""
    home = open_workspace(workspace)
    classifier = home.classifier()
    years = None if year is None else birth_years(year, home.settings.annual.years)
    found, labels = {}, {}
    with home.database.reading() as session:
        version = versions.data_version(session)
        known = cases.registries_with_cases(session, version)
        require_known("registry", registries, known)
        all_births = births.load_births(session, version)
        for name in registries or known:
            cohort = Cohort(cases.load_cases(session, version, name, years), classifier)
            found[name] = quality.assess(cohort, all_births.get(name, {}), years)
            labels[name] = load_labels(session, classifier, name, cohort.systems(years))
    if html is not None:
        write_page(home.checked_output(html), "check.html", registries=found, labels=labels)
    return {
        "registries": [
            {
                "registry": name,
                "concerns": result.concerns,
                **result.model_dump(mode="json"),
                "code_titles": {code: labels[name].title(code) for code in result.codes_named},
            }
            for name, result in found.items()
        ]
    }
