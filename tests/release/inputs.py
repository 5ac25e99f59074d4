"""The synthetic files from which the releases' answers were recorded. Add files, but change none."""

import json
import random
from datetime import date, timedelta

from tests.support import write_table

YEARS = range(2017, 2025)
COLUMNS, ROWS = 4, 3
AGES = {"0_19": 4, "20_24": 14, "25_29": 30, "30_34": 32, "35_39": 16, "40_44": 3, "45": 1}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# `simulate study scotland` looks for these.
DISTRICTS = ["Falkirk", "Dunfermline", "Edinburgh City", "West Lothian"]
DISTRICTS += [
    "Stewartry",
    "Wigtown",
    "Cunninghame",
    "Kyle & Carrick",
    "Ninth",
    "Tenth",
    "Eleventh",
    "Twelfth",
]

AREAS = [
    {
        "id": f"{1001 + number:05}",
        "name": f"Área {number + 1}",
        "lon": round(-25 + 0.14 * (number % COLUMNS), 2),
        "lat": round(49 + 0.1 * (number // COLUMNS), 2),
    }
    for number in range(COLUMNS * ROWS)
]
IDS = [area["id"] for area in AREAS]
RAISED = IDS[:2]
ERASED = "000620"
EARLY_FETAL_DEATHS = {"miscarriage-14", "fetal-death-19", "miscarriage-undated"}
# Uneven, since with equal areas a processor's rounding decides ties, and so the p-values.
BIRTHS = [1013, 887, 1129, 953, 1061, 811, 1187, 919, 1039, 857, 1103, 977]


def write_inputs(folder):
    folder.mkdir(parents=True)
    tables = _registry_tables() | _plain_tables() | _tables_since_0_2()
    for name, rows in tables.items():
        write_table(folder / name, rows)
    texts = {"boundaries.geojson": _boundaries(), **_satscan_files(), **_treescan_files()}
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")


def _registry_tables():
    cases = _cases()
    first = [case for case in cases if case["numloc"] != "late"]
    late = [case for case in cases if case["numloc"] == "late"]
    corrected = [case | {"agemo": 41, "note": "=checked, twice"} for case in first[:2]]
    recoded = [case | {"malfo1": "Q381"} for case in first if case["drugs1"] == "H02AB06"]
    moved = [case | {"residmo": IDS[-1]} for case in corrected[:1]]
    return {
        "cases.csv": first,
        "plain-cases.csv": [
            {"centre": "NORTH", "numloc": year, "birth_date": f"{year}-06-15", "malfo1": "Q793"}
            for year in YEARS
        ],
        "conclusions.csv": [{"cluster": 2, "conclusion": "data-error", "note": "Recoded", "by": "staff"}],
        "corrections.csv": corrected + late + recoded,
        "last-correction.csv": moved,
        "births.csv": _births(),
        "revised-births.csv": [{"centre": "NORTH", "year": 2024, **_by_age(12_100)}],
        "areas.csv": [{"centre": "NORTH", **area} for area in AREAS],
        "area-births.csv": [
            {"centre": "NORTH", "id": area, "year": year, **_by_age(births + 7 * (year % 5))}
            for area, births in zip(IDS, BIRTHS, strict=True)
            for year in YEARS
        ],
        "sources.csv": [{"name": "Landfill", "lon": -24.95, "lat": 49.01}],
    }


def _tables_since_0_2():
    def case(numloc, born, outcome, weeks):
        known = {"type": outcome, "gestlength": weeks, "residmo": RAISED[0], "malfo1": "Q793"}
        return {"centre": "NORTH", "numloc": numloc, "birth_date": born, **known}

    def clinic_row(number, born, code, town):
        known = {"Gender": number % 2, "Gestation": 266 + number % 14, "Town": f"{town}-A", "Status": "open"}
        day = {"Year": born.year, "Month": born.month, "Day": born.day}
        return {"Case no": f"C{number}", **day, "Diagnoses": code, **known}

    # Cleft palate rises in two areas in the months before the last monthly warning.
    rise = [(date(2025, 2, 1) + timedelta(3 * n), "Q359", IDS[-1 - n % 2]) for n in range(16)]
    usual = [(date(2025, 1, 5) + timedelta(11 * n), "Q710 Q250", IDS[n]) for n in range(7)]
    clinic = [clinic_row(number, *row) for number, row in enumerate(rise + usual)]
    return {
        # All were conceived with the cluster of gastroschisis. Release 0.2 counted every one.
        "fetal-deaths.csv": [
            case("miscarriage-14", "2023-09-25", 3, 14),
            case("fetal-death-19", "2023-11-02", 2, 19),
            case("fetal-death-20", "2023-11-10", 2, 20),
            case("termination-16", "2023-10-12", 4, 16),
            case("miscarriage-undated", "2024-03-15", 3, 99),
        ],
        "clinic.csv": [*clinic, clinic[0] | {"Case no": "C99", "Status": "deleted"}],
        "erased.csv": [case(ERASED, "2024-03-18", 1, 39)],
    }


def _cases():
    # Only `random()` is promised to give the same numbers in every Python.
    draw, cases = random.Random(1).random, []

    def pick(values):
        return values[int(draw() * len(values))]

    def add(centre, code, born, **columns):
        weeks = pick(range(37, 42))
        case = {
            "centre": centre,
            "numloc": f"{len(cases) + 1:04}",
            "Date of birth": f"{born:%d/%m/%Y}",
            "type": 1,
            "gestlength": weeks,
            "sex": pick([1, 2]),
            "nbrbaby": 1,
            "agemo": pick(range(18, 43)),
            "weight": pick(range(2500, 4200)),
            "whendisc": pick([1, 1, 6]),
            "residmo": pick(IDS) if centre == "NORTH" else "",
            "malfo1": code,
            "malfo2": "",
            "drugs1": "",
        }
        cases.append(case | columns)

    def day_in(year):
        return date(year, 1, 1) + timedelta(pick(range(365)))

    for year in YEARS:
        for centre in ("NORTH", "SOUTH"):
            for code in ("Q793", "Q793", "Q793", "Q793", "Q359", "Q900", "Q250"):
                add(centre, code, day_in(year))
        for _ in range(3 * (year - YEARS[0])):
            add("NORTH", "Q359", day_in(year))
    # A year without limb reductions makes a deficit.
    for born in (date(2020, 1, 1) + timedelta(day) for day in range(0, 1820, 24)):
        for centre in ("NORTH", "SOUTH") if born.year != 2023 else ():
            add(centre, "Q710", born)
    for number in range(14):
        born = date(2024, 3, 1) + timedelta(3 * number)
        add("NORTH", "Q793", born, residmo=pick(RAISED), drugs1="N03AG01")
        add("SOUTH", "Q793", born - timedelta(90))
        add("NORTH", "Q359", born + timedelta(100), drugs1="H02AB06")
    add("NORTH", "Q793", date(2024, 3, 20), residmo=RAISED[0], numloc="late")
    add("NORTH", "Q793", date(2024, 3, 22), residmo=RAISED[0], gestlength=99, numloc="no-gestation")
    for numloc in ("once", "twice", "withdrawn"):
        same = {"gestlength": 39, "sex": 1, "agemo": 19, "weight": 2600, "residmo": RAISED[1]}
        add("NORTH", "Q793", date(2024, 3, 12), numloc=numloc, **same)
    add("NORTH", "Q793", date(2022, 6, 1), malfo2="Q900")
    add("NORTH", "Q793", date(2021, 5, 1), **{"Date of birth": "xx/05/2021"})
    add("NORTH", "Q710", date(2021, 5, 1), **{"Date of birth": "xx/xx/xxxx"})
    add("NORTH", "Q793", date(2021, 8, 1), residmo="")
    add("NORTH", "Q381", date(2022, 2, 1))
    add("NORTH", "K409", date(2023, 2, 1))
    return cases


def _by_age(total):
    bands = {f"obs_{band}": total * percent // 100 for band, percent in AGES.items()}
    return {"total": sum(bands.values()), **bands}


def _births():
    """SOUTH's fall steadily, which calls for the births-adjusted scan."""
    rows = []
    for year in YEARS:
        south = 18_000 - 600 * (year - YEARS[0])
        rows += [
            {"centre": "NORTH", "year": year, "live": 11_950, "still": 50, **_by_age(12_000)},
            {"centre": "SOUTH", "year": year, "total": south, **{f"obs_{m}": south // 12 for m in MONTHS}},
            {"centre": "COAST", "year": year, "total": 6000},
        ]
    return rows


def _area_cases(number):
    return 14 if IDS[number] in RAISED else 2 + number % 3


def _plain_tables():
    counts = [{"population": 1000 + 20 * n, "cases": _area_cases(n)} for n in range(len(AREAS))]
    # An even spread with a gap, and then a run.
    days = [*range(0, 700, 14), *range(1200, 1800, 14), *range(1500, 1530, 2)]
    return {
        "dates.csv": [
            {"id": n, "date": date(2020, 1, 1) + timedelta(day)} for n, day in enumerate([-9, *days])
        ],
        "counts.csv": [area | count for area, count in zip(AREAS, counts, strict=True)],
        "districts.csv": [
            {"id": IDS[n], "name": DISTRICTS[n], "x": n % COLUMNS, "y": n // COLUMNS, **count}
            for n, count in enumerate(counts)
        ],
        "adjacency.csv": [
            {"id1": IDS[n], "id2": IDS[other]}
            for n in range(len(IDS))
            for other in (n + 1, n + COLUMNS)
            if other < len(IDS) and (other % COLUMNS or other == n + COLUMNS)
        ],
        "strata.csv": [
            {"id": area, "age": age, "population": 500 + 10 * n, "cases": _area_cases(n) // share}
            for n, area in enumerate(IDS)
            for age, share in (("15-29", 2), ("30-44", 1))
        ],
        "years.csv": [
            {"region": region, "age": age, "year": year, "population": 9000, "cases": base + n + n % 3}
            for region, base in (("East", 5), ("West", 9))
            for age in ("young", "old")
            for n, year in enumerate(YEARS)
        ],
    }


def _boundaries():
    def feature(area):
        corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        ring = [[round(area["lon"] + 0.07 * x, 2), round(area["lat"] + 0.05 * y, 2)] for x, y in corners]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        return {"type": "Feature", "properties": {"id": area["id"]}, "geometry": geometry}

    return json.dumps({"type": "FeatureCollection", "features": list(map(feature, AREAS))})


def _satscan_files():
    def parameters(analysis, precision, start, end):
        return (
            f"[Input]\nCaseFile=map.cas\nPopulationFile=map.pop\nCoordinatesFile=map.geo\nCoordinatesType=0\n"
            f"PrecisionCaseTimes={precision}\nStartDate={start}\nEndDate={end}\n"
            f"[Analysis]\nAnalysisType={analysis}\nModelType=0\n"
            f"TimeAggregationUnits={precision}\nTimeAggregationLength=1\n"
        )

    return {
        "map.geo": "".join(f"{area} {n % COLUMNS} {n // COLUMNS}\n" for n, area in enumerate(IDS)),
        "map.pop": "".join(f"{area} 2021 1000\n" for area in IDS),
        "map.cas": "".join(f"{area} 3 2021\n{area} {_area_cases(n)} 2024\n" for n, area in enumerate(IDS)),
        "spatial.prm": parameters(1, 1, "2021/1/1", "2024/12/31"),
        "prospective.prm": parameters(4, 1, "2021/1/1", "2024/12/31"),
        "generic.prm": parameters(3, 4, 2021, 2024),
    }


def _treescan_files():
    return {
        "codes.tre": "Q,\nQ7,Q\nQ71,Q7\nQ79,Q7\nQ35,Q\n",
        "codes.cas": "".join(
            f"{code},{12 if (code, time) == ('Q79', 9) else 2},{time}\n"
            for code in ("Q71", "Q79", "Q35")
            for time in range(1, 11)
        ),
        "codes.prm": (
            "[Input]\ntree-filename=codes.tre\ncount-filename=codes.cas\ndata-time-range=[1,10]\n"
            "[Analysis]\nscan-type=1\nprobability-model=2\nconditional-type=3\n"
            "[Temporal Window]\napply-risk-window-restriction=n\n"
            "[Output]\nresults-filename=codes.txt\nresults-csv=y\n"
        ),
    }
