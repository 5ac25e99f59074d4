"""Synthetic tables that a release accepted. Add stories, but change none: each has its record."""

import gzip
import io
from datetime import date

from tests.release.accepted import Story

_CASES = "centre,numloc,birth_date,malfo1"
_TWO_CASES = "NORTH,1,2021-03-14,Q793\nNORTH,2,2021-04-15,Q359\n"
_AREAS = "id,lon,lat\nA1,2.0,49.0\nA2,2.1,49.0\nA3,2.2,49.1\n"
_AGES = "obs_0_19,obs_20_24,obs_25_29,obs_30_34,obs_35_39,obs_40_44,obs_45"
_SIR = "rates sir counts.csv"


def _story(files, **options):
    """Imports each file in turn, as the kind that begins its name. Those named `-later` follow an upgrade."""
    commands = {
        name: f"import {name.partition('.')[0].removesuffix('-later')} {name}"
        for name in files
        if not name.endswith(".toml") and not name.startswith("own-")
    }
    later = [commands.pop(name) for name in files if "-later" in name]
    return Story(files, list(commands.values()), later, **options)


def _cases(text, **options):
    return _story({"cases.csv": text}, **options)


def _with_column(column, first, second, **options):
    rows = _TWO_CASES.splitlines()
    return _cases(f"{_CASES},{column}\n{rows[0]},{first}\n{rows[1]},{second}\n", **options)


def _births(text, **options):
    return _story({"births.csv": text}, **options)


def _of_centres(centres, numbers):
    rows = (
        f"{centre},{number},2021-{month:02}-{10 + number % 15},Q793\n"
        for month, (centre, own) in enumerate(zip(centres, numbers, strict=True), start=1)
        for number in own
    )
    return f"{_CASES}\n{''.join(rows)}"


def _workbook(rows):
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy", "in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


_IDS = {
    "centres 5 and 05": _story(
        {
            "cases.csv": _of_centres(["5", "05"], [range(15), range(15, 30)]),
            "cases-later.csv": _of_centres(["5", "05"], [[3, 40], [18, 41]]),
        },
        respelt=True,
    ),
    "centres 5 and 05 that number their cases alike": _story(
        {
            "cases.csv": _of_centres(["5", "05"], [range(3), range(3)]),
            "births.csv": "centre,year,total\n5,2021,900\n05,2021,1200\n",
            "areas.csv": "centre,id,x,y\n5,A,0,0\n05,A,9,9\n",
        }
    ),
    "births of centres 5 and 05": _births("centre,year,total\n5,2021,900\n05,2021,1200\n"),
    "a centre that lost its zero": _story(
        {"cases.csv": _of_centres(["05"], [range(3)]), "cases-later.csv": _of_centres(["5"], [range(4)])}
    ),
    "case numbers that lost their zeros": _story(
        {
            "cases.csv": f"{_CASES}\nNORTH,007,2021-03-14,Q793\n",
            "cases-later.csv": f"{_CASES}\nNORTH,7,2021-03-14,Q792\nNORTH,8,2021-03-15,Q792\n",
        }
    ),
    "ids that are wrapped as text": _cases(f'{_CASES}\n="05",="007",2021-03-14,Q793\n', respelt=True),
    "ids after an apostrophe": _cases(f"{_CASES}\n'05,'007,2021-03-14,Q793\n", respelt=True),
    "ids with a control character": _cases(f"{_CASES}\nNORTH\x7f,A\x017,2021-03-14,Q793\n", respelt=True),
    "a case numbered NA": _cases(f"{_CASES}\n{_TWO_CASES}NORTH,NA,2021-05-16,Q793\n"),
    "cases numbered with other words for nothing": _cases(
        f"{_CASES}\nNORTH,NaT,2021-05-16,Q793\nNORTH,-,2021-05-17,Q793\nNORTH,.a,2021-05-18,Q793\n"
    ),
    "a centre called NA beside a longer name": _story(
        {
            "cases.csv": f"{_CASES}\n{_TWO_CASES}NA,1,2021-05-16,Q793\n",
            "births.csv": "centre,year,total\nNORTH,2021,900\nNA,2021,1200\n",
            "areas.csv": "centre,id,x,y\nNORTH,A,0,0\nNA,B,9,9\n",
        }
    ),
    "a mother of the town of None": _story(
        {
            "areas.csv": "id,lon,lat\nNone,7.54,44.93\nAirasca,7.48,44.92\n",
            "cases.csv": f"{_CASES},residmo\nNORTH,1,2021-03-14,Q793,None\nNORTH,2,2021-04-15,Q359,Airasca\n",
        },
        misread_by="0.2",
    ),
    "an address in residmo": _with_column("residmo", '"Upper Street\nNorth Town"', "Far " * 30 + "Town"),
    "unknown in residmo": _with_column("residmo", "unknown", "A1", misread_by="0.1"),
    "a rounded id in residmo": _with_column("residmo", "1.2E+11", "A1", refused="has rounded this id"),
    "a failed look-up for a case number": _cases(f"{_CASES}\nNORTH,#N/A,2021-03-14,Q793\n", refused="blank"),
}

_CELLS = {
    "codes in several spellings": _cases(
        f"{_CASES},malfo2,syndrome\nNORTH,1,2021-03-14,q05.9,Q02X,Q 90.0\nNORTH,2,2021-04-15,745.4,NA,Q21 1\n"
    ),
    "dates in several spellings": _cases(
        f"{_CASES}\nN,1,14/03/2021,Q793\nN,2,3 Apr 2021,Q793\nN,3,xx/05/2021,Q793\n"
        "N,4,2021-06-01 10:30,Q793\n"
    ),
    "dates of six digits": _cases(f"{_CASES}\nN,1,140398,Q793\nN,2,990599,Q793\nN,3,010201,Q793\n"),
    "local midnights in UTC": _cases(f"{_CASES}\nN,1,2021-06-13T23:00:00Z,Q793\n", misread_by="0.1"),
    "coded values as a spreadsheet saves them": _cases(
        f'{_CASES},type,gestlength,agemo,weight\nN,1,2021-03-14,Q793,1.0,38.0,99,"3,250"\n'
        "N,2,2021-03-15,Q793,9,.,31,9999\n"
    ),
    "free text among the exposures": _with_column("illdur1", "diabetes", "E10.9 Diabetes"),
    "a spreadsheet's error among the drugs": _with_column("drugs1", "#REF!", "", refused="value is lost"),
    "a spreadsheet's error in a note": _with_column("note", "#REF!", "'=checked"),
    "an own column called codes_system": _with_column("codes_system", "hospital", "laboratory"),
    "a correction, a withdrawal and a return": Story(
        {"first.csv": f"{_CASES}\n{_TWO_CASES}", "second.csv": f"{_CASES},sex\nNORTH,1,2021-03-14,Q792,2\n"},
        ["import cases first.csv", "import cases second.csv", "cases withdraw NORTH 1 2 --reason Slip"],
        ["import cases second.csv"],
        restored=("NORTH", "1"),
    ),
}

_FILES = {
    "semicolons, a title and a code page": _cases(
        "Fälle 2021\n\nCentre;Numloc;Birth Date;malfo1\nZürich;1;14.03.2021;Q793\n".encode("cp1252")
    ),
    "UTF-16 with tabs and a header again": _cases(
        f"{_CASES}\n{_TWO_CASES}{_CASES}\n{_TWO_CASES}".replace(",", "\t").encode("utf-16")
    ),
    "a workbook": _story(
        {"cases.xlsx": _workbook([["Cases"], _CASES.split(","), ["NORTH", 7, date(2021, 3, 14), "Q793"]])}
    ),
    "headers that monitor.toml names": _story(
        {
            "monitor.toml": '[import]\ndate_order = "mdy"\n'
            '[import.columns]\nDOB = "birth_date"\nID = "numloc"\n',
            "cases.csv": "centre,ID,DOB,malfo1\nNORTH,1,03/04/2021,Q793\n",
            "areas.csv": _AREAS,
        }
    ),
    "rows that end early, and no last line break": _cases(f"{_CASES},malfo2\n{_TWO_CASES}".rstrip()),
    "a file that stops in its only short row": _cases(
        f"{_CASES},malfo2\nNORTH,1,2021-03-14,Q793,\nNORTH,2,2021-04-15,Q35", refused="cut off"
    ),
    "a last case of the centre Somme": _cases(
        f"{_CASES},malfo2\nOise,1,2021-03-14,Q793,\nSomme,2,2021-04-15,Q359,\n", misread_by="0.2"
    ),
    "an own list of subgroups that begins with all anomalies": _story(
        {
            "monitor.toml": '[codes]\nsubgroups = "own-subgroups.csv"\n',
            "own-subgroups.csv": "key,name,parent,include\nall-anomalies,All anomalies,,Q\n"
            "wall,Gastroschisis,all-anomalies,Q793\npalate,Cleft palate,all-anomalies,Q35\n",
            "cases.csv": f"{_CASES}\n{_TWO_CASES}",
        }
    ),
}

_BIRTHS = {
    "text in a column of stillbirths": _births("centre,year,live,stillbirths\nN,2020,900,<5\nN,2021,950,7\n"),
    "numbers in a column of stillbirths": _births(
        "centre,year,live,stillbirths\nN,2021,950,7\n", misread_by="0.1"
    ),
    "live births that are fewer than the mothers' ages give": _births(
        f"centre,year,livebirths,{_AGES}\nN,2021,695,100,100,100,100,100,100,100\n"
    ),
    "a registry and the two sub-regions that make it up": _story(
        {
            "monitor.toml": "".join(
                f'[[sub_regions]]\nname = "{name}"\nregistry = "NORTH"\nareas = ["{area}"]\n'
                for name, area in (("COAST", "A1"), ("INLAND", "A2"))
            ),
            "births.csv": "centre,year,total\nNORTH,2021,2137\nCOAST,2021,903\nINLAND,2021,1234\n",
        },
        misread_by="0.2",
    ),
    "births of the Somme": _births("centre,year,total\nAisne,2021,5210\nOise,2021,9120\nSomme,2021,5400\n"),
    "births whose coverage is total or partial": _births(
        "centre,year,total,coverage\nN,2019,900,partial\nN,2020,950,total\nN,2021,990,total\n"
    ),
    "births with a row of totals": _births(
        "centre,year,total\nN,2021,900\nS,2021,1200\nTotal,2021,2100\n", misread_by="0.1"
    ),
    "births with a row of totals that is wrong": _births(
        "centre,year,total\nN,2021,900\nS,2021,1200\nTotal,2021,2150\n", refused="row of totals"
    ),
    "births by area before a map that lacks one": _story(
        {
            "area-births.csv": "centre,id,year,total\nN,A1,2021,500\nN,A2,2021,400\nN,B9,2021,300\n",
            "areas.csv": _AREAS,
            "area-births-later.csv": "centre,id,year,total\nN,A1,2022,510\nN,A2,2022,410\nN,B9,2022,310\n",
        }
    ),
    "areas, births and sources whose ids lost their zeros": _story(
        {
            "areas.csv": "centre,code,name,x,y\nN,01001,Upper,0,0\nN,01002,Lower,5,1\n",
            "area-births.csv": "area,year,live,still\n1001,2021,500,2\n1002,2021,400,\n",
            "sources.csv": "name,x,y,note\nLandfill,1,1,\nTotal,2,2,\n",
        },
        misread_by="0.2",
    ),
}

_PLAIN_FILES = {
    "areas of which one is named Somme": Story(
        {"counts.csv": "id,name,cases,population\n02,Aisne,9,5210\n60,Oise,11,9120\n80,Somme,7,5400\n"},
        [_SIR],
    ),
    "areas with gaps in unneeded coordinates": Story(
        {"counts.csv": "id,cases,population,latitude,longitude\nA,9,5210,49.5,3.5\nB,11,9120,,\n"}, [_SIR]
    ),
    "strata whose areas have gaps in unneeded coordinates": Story(
        {
            "strata.csv": "id,age,cases,population\nA,0-44,9,5210\nB,0-44,11,9120\n",
            "areas.csv": "id,name,east,north\nA,Upper,yes,no\nB,Lower,no,yes\n",
        },
        ["rates standardise strata.csv --by age --areas areas.csv"],
    ),
    "a trend of regions with the Somme": Story(
        {
            "years.csv": "region,year,cases,population\n"
            + "".join(f"Oise,{y},{y - 2000},9000\nSomme,{y},{y - 2008},5000\n" for y in range(2015, 2021))
        },
        ["rates trend years.csv --by region"],
    ),
    "a list of dates whose last has no other cell": Story(
        {"dates.csv": "date,note\n" + "".join(f"{day} Apr 2023,\n" for day in range(1, 10))},
        ["scan temporal dates.csv --start 2020-01-01 --end 2024-12-31"],
        misread_by="0.2",
    ),
    "counts with decimal commas": Story(
        {"counts.csv": "id;cases;expected;x;y\nA;9;4,5;0;0\nB;11;15,5;1,5;2\n"},
        [f"{_SIR} --expected expected"],
    ),
}

_SINCE_0_2 = {
    "labels, units and several codes in a cell": _cases(
        f"{_CASES},sex,gestlength,weight\nN,1,45019,Q793; Q359 cleft,female,38+2,3.2 kg\n"
        "N,2,2021-05,DQ059,M,unknown,?\n2 rows selected\n"
    ),
    "a second header and a total under the cases": _cases(
        f"{_CASES}\nRegistry,Number,Date of birth,Diagnosis\n{_TWO_CASES}Total,2,2,\n"
    ),
    "a packed file without centres": Story(
        {"cases.csv.gz": gzip.compress(b"numloc,birth_date,malfo1\n1,2021-03-14,Q793\n", mtime=0)},
        ["import cases cases.csv.gz --registry NORTH"],
    ),
    "a layout that gathers rows": Story(
        {
            "own.toml": 'gather_rows = true\n[columns]\ncentre = { constant = "W" }\n'
            'numloc = { from = "No", restarts_each_year = true }\nbirth_date = "Born"\nmalfo1 = "Code"\n',
            "own.csv": "No,Born,Code\n1,2020-03-14,Q793\n1,2020-03-14,Q359\n1,2021-03-14,Q900\n",
        },
        ["import cases own.csv --layout own.toml"],
    ),
    "births over a total that is wrong, beside a blank column": _births(
        "centre,year,total,note\nN,2021,900,\nS,2021,1200,\nTotal,2021,2150,\n", misread_by="0.1"
    ),
    "births with the years across": _births("centre,2020,2021\nN,900,950\nS,1200,-\n"),
    "births under other names": _births("centre,year,Live births,Stillbirths\nN,2021,950,7\n"),
    "a few births in a town that is not known": _story(
        {
            "areas.csv": _AREAS.replace("lon,lat", "longitude,latitude"),
            "area-births.csv": "centre,id,year,total\nN,A1,2021,500\nN,A2,2021,400\nN,X,2021,3\n",
        }
    ),
}

TABLES = _IDS | _CELLS | _FILES | _BIRTHS | _PLAIN_FILES | _SINCE_0_2
