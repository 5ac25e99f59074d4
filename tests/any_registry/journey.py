"""Everything that can be done with a registry, from its import to the erasure of a case."""

import csv
import html
import io
import json
import re
import zipfile
from contextlib import nullcontext
from pathlib import Path
from urllib.parse import urldefrag, urljoin
from xml.etree import ElementTree

import pytest

import monitor
from monitor.reporting.workbooks import workbook
from monitor.surveillance.prevalence.counting import count_cases
from monitor.surveillance.workspace import open_to_read
from monitor.web.queries import Queries
from tests.any_registry.registries import MARK, MARKUP, PLANTED, PRIVATE
from tests.registries import Home
from tests.support import files_under, read_rows, write_table
from tests.web.serving import Client

SETTINGS = """
spatial.replicates = 99
signals.replicates = 99
monthly.replicates = 199
annual.incomplete_dates = "omit-case"
"""
NARROWED = {"year": 2024, "subgroups": ["gastroschisis", "spina-bifida"], "jobs": 1}
BREAKDOWNS = ["year", "outcome", "age", "registry"]


def check_file(name, content):
    """It is well formed, and no text in it has become markup or a formula."""
    suffix = Path(name).suffix
    if suffix in (".xlsx", ".docx"):
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            for part in (part for part in book.namelist() if not part.endswith((".png", ".jpeg"))):
                assert ElementTree.fromstring(book.read(part)).find(".//{*}f") is None, name
    elif suffix == ".csv":
        headings, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))
        assert all(len(row) == len(headings) for row in rows), name
        cells = [cell for row in (headings, *rows) for cell in row]
        assert [cell for cell in cells if re.match(r"\s*[=+@]|\s*-(?![\d.e-]+$)", cell)] == [], name
    elif suffix in (".json", ".geojson"):
        json.loads(content, parse_constant=lambda constant: pytest.fail(f"{constant} in {name}"))
    else:
        assert MARKUP not in content.decode(), name


def unguarded(cell):
    """An export puts an apostrophe before what a spreadsheet would take for a formula."""
    return re.sub(r"^'(?='*[=+\-@])", "", cell)


class Journey:
    def __init__(self, registry, folder, url=None):
        self.registry, self.folder, self.runs = registry, Path(folder), []
        self.home = Home(self.folder / "home", url)
        self.home.configure(SETTINGS)
        self.has_births = registry.shape not in ("no births", "zero births")

    def call(self, function, *arguments, **options):
        return getattr(monitor, function)(*arguments, workspace=self.home.folder, **options)

    def refused_if(self, lacks_births):
        return pytest.raises(monitor.InputError, match="births") if lacks_births else nullcontext()

    def make(self):
        self.import_all()
        self.run_rounds()
        self.count_and_enquire()
        self.publish()
        self.browse()
        self.export_and_import_again()
        self.repeat_rounds()
        self.erase()

    def table(self, name, rows):
        """A CSV file cannot hold a NUL, but a workbook can."""
        if not any("\0" in str(text) for row in rows for text in (*row, *row.values())):
            return write_table(self.folder / f"{name}.csv", rows)
        headings = list(dict.fromkeys(column for row in rows for column in row))
        (self.folder / f"{name}.xlsx").write_bytes(workbook(name, headings, rows))
        return self.folder / f"{name}.xlsx"

    def import_all(self):
        registry, cases = self.registry, self.registry.cases()
        assert self.call("import_cases", self.table("cases", cases))["added"] == len(cases)
        (self.folder / "map.json").write_text(json.dumps(registry.boundaries()))
        self.call("import_boundaries", self.folder / "map.json")
        self.call("import_sources", self.table("sources", registry.sources()))
        if registry.area_births():
            self.call("import_births", self.table("births", registry.yearly_births()))
            self.call("import_area_births", self.table("area-births", registry.area_births()))
        self.call("export_cases", self.folder / "export.csv")
        check_file("export.csv", (self.folder / "export.csv").read_bytes())
        # Spaces and control characters have been tidied, so the ids are taken as they are stored.
        rows = read_rows(self.folder / "export.csv")
        self.centre, numlocs = unguarded(rows[0]["centre"]), [unguarded(row["numloc"]) for row in rows]
        self.to_erase = sorted(numloc for numloc in numlocs if PRIVATE in numloc)
        self.of_each_sort = [*self.to_erase, *filter(re.compile(f"{MARK}([bd]000|o)").search, numlocs)]
        (version,) = self.call("cases_show", self.centre, self.to_erase[0])["versions"]
        self.record = version["record"]

    def run_rounds(self):
        self.runs = [self.call("run_annual", **NARROWED)]
        with self.refused_if(not self.registry.area_births()):
            self.runs.append(self.call("run_spatial", **NARROWED))
        self.runs.append(self.call("run_monthly", as_of="2025-02-01", jobs=1))
        for run in self.runs:
            assert [each["reason"] for each in run["registries"] if each["failed"]] == []
            self.check_folder(Path(run["report"]).parent)
        if self.registry.shape == PLANTED:
            self.check_what_was_planted()

    def check_folder(self, folder):
        assert (folder / "index.html").exists()
        for file in files_under(folder):
            check_file(file.name, file.read_bytes())

    def check_what_was_planted(self):
        annual, _, monthly = self.runs
        assert "medication" in [signal["kind"] for signal in annual["signals"]]
        assert monthly["signals"]
        for run, page in zip(self.runs, ["cluster-*-gastroschisis-*"] * 2 + ["signal-*"], strict=True):
            folder = Path(run["report"]).parent
            text = "".join(html.unescape(file.read_bytes().decode()) for file in folder.glob(f"pages/{page}"))
            for column in {self.registry.exposure, "illdur2"} & self.record.keys():
                assert self.record[column] in text
            # It is quoted by a lead, and not only in the line list.
            lead = rf"illness in pregnancy {re.escape(self.record['illdur2'])}: 1 of \d+ \("
            # A text that copies one of the lead's own shares may have its line broken there.
            assert re.search(lead, text.replace("<br>", "; "))
            (listed, *_) = [
                row for row in read_rows(folder / "line-list.csv") if f"{PRIVATE}1" in row["numloc"]
            ]
            assert self.record["illdur2"] in listed["exposures"]

    def count_and_enquire(self):
        check, page, book, table = map(self.folder.joinpath, ["check.html", "p.html", "p.xlsx", "p.csv"])
        self.call("check", year=2024, html=check)
        written = [check]
        with self.refused_if(not self.has_births):
            self.call("prevalence", subgroups=["gastroschisis"], by=BREAKDOWNS, html=page, out=book)
            self.call("prevalence", suppress=True, out=table)
            written += [page, book, table]
            for name in ("annual.html", "annual.xlsx"):  # Word is slow, and takes its text as these do.
                written.append(Path(self.call("annual_report", year=2024, out=self.folder / name)["file"]))
        for where in [{"place": [1004, 1005]}, {"areas": [self.record["residmo"]]}]:
            with self.refused_if(not self.has_births):
                found = self.call("enquiry", self.centre, "gastroschisis", year=2024, jobs=1, **where)
                written.append(Path(found["report"]))
        for file in written:
            check_file(file.name, file.read_bytes())

    def publish(self):
        for run in self.runs:
            folder = Path(self.call("report", run["run"], public=True)["report"]).parent
            self.check_folder(folder)
            assert self.files_holding(MARK, folder) + self.files_holding(PRIVATE, folder) == []

    def files_holding(self, mark, folder):
        return [file for file in files_under(folder) if mark.encode() in file.read_bytes()]

    def browse(self):
        """Open one case of each sort, and follow every link but those to further cases."""
        counts = count_cases(open_to_read(self.home.folder))
        waiting, seen = ["/", "/access"], set()
        waiting += ["/prevalence.xlsx?subgroup=gastroschisis&by=registry&by=age"] * self.has_births
        with pytest.MonkeyPatch.context() as patch, Client.of(self.home) as client:
            patch.setattr(Queries, "prevalence_counts", lambda *_, **__: counts)  # It saves a process.
            for numloc in self.of_each_sort:
                waiting.append(client.post("/cases", registry=self.centre, numloc=numloc).location)
            while waiting:
                if (address := waiting.pop()) in seen:
                    continue
                response = client.get(address, follow_redirects=True)
                assert response.status_code == 200, address
                seen.add(address)
                check_file(response.request.path, response.data)
                if response.mimetype == "text/html":
                    links = re.findall(r'<a [^<>]*?href="([^"]+)"', response.text)
                    whole = [urljoin(response.request.path, html.unescape(link)) for link in links]
                    waiting += [urldefrag(link).url for link in whole if re.match(r"/(?!cases/)", link)]
        if self.registry.shape == PLANTED:
            for part in ("/pages/cluster-", "/pages/signal-", "/line-lists/", "/enquiries/", ".geojson"):
                assert any(part in address for address in seen), part

    def export_and_import_again(self):
        again = self.call("import_cases", self.folder / "export.csv")
        assert again["unchanged"] == len(self.registry.cases())

    def repeat_rounds(self):
        for run in self.runs:
            repeated = self.call("rerun", run["run"], jobs=1)
            assert repeated["identical"]
            assert self.call("runs_diff", run["run"], repeated["run"])["clusters"] is not None

    def erase(self):
        assert self.files_holding(PRIVATE, self.home.folder)
        for numloc in self.to_erase:
            erased = self.call("cases_erase", self.centre, numloc, confirm=True)
            assert erased["pending"] == []
        assert self.files_holding(PRIVATE, self.home.folder) == []
