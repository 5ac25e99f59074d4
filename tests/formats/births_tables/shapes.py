"""Synthetic births, laid out as statistics offices lay out theirs."""

from itertools import product

from babel.dates import get_month_names

YEARS, MONTHS, SEXES, BANDS = (2020, 2021), range(1, 13), (0, 1), range(7)
ENGLISH, GERMAN, SPANISH, DUTCH = (
    [get_month_names(locale=language)[month] for month in MONTHS] for language in ("en", "de", "es", "nl")
)
_BY_BAND = (11, 47, 101, 113, 59, 13, 1)


def live(year, months=MONTHS, sexes=SEXES, bands=BANDS):
    cells = product(months, sexes, bands)
    return sum(_BY_BAND[band] + (year * 7 + month * 3 + sex) % 5 for month, sex, band in cells)


def still(year):
    return 30 + year % 7


def by_month(year):
    return tuple(live(year, [month]) for month in MONTHS)


def by_age(year):
    return tuple(live(year, bands=[band]) for band in BANDS)


def lines(*rows, separator=";", quote=""):
    return "".join(separator.join(f"{quote}{cell}{quote}" for cell in row) + "\n" for row in rows)


def destatis():
    rows = [
        [year, GERMAN[m - 1], live(year, [m], [0]), live(year, [m], [1]), live(year, [m])]
        for year, m in product(YEARS, MONTHS)
    ]
    coming = [[2022, name, *([300, 290, 590] if n < 4 else ["..."] * 3)] for n, name in enumerate(GERMAN)]
    title = "Tabelle: 1;;;;\nLebendgeborene: Land, Monate, Geschlecht;;;;\n;;männlich;weiblich;Insgesamt\n"
    return (
        title + lines(*rows, *coming) + "__________;;;;\n© Amt, 2022;;;;\nStand: 28.07.2022 / 20:34:46;;;;\n"
    )


def genesis_nested():
    rows = [
        [year if m == 1 else "", GERMAN[m - 1], live(year, [m], [0]), "e", live(year, [m], [1]), "e"]
        for year, m in product(YEARS, MONTHS)
    ]
    return "Lebendgeborene\n;;Geschlecht;;;\n;;männlich;;weiblich;\n" + lines(*rows)


def insee():
    head = [["Libellé", "Nombre de naissances vivantes - Région", "Codes"], ["idBank", "000123456", ""]]
    head += [["Dernière mise à jour", "28/02/2022 12:00", ""], ["Période", "", ""]]
    rows = [[f"{year}-{m:02}", live(year, [m]), "A"] for year, m in product(YEARS, MONTHS)]
    return lines(*head, *reversed(rows), quote='"')


def austria():
    counts = [(year, code, count) for year in YEARS for code, count in ((1, live(year)), (2, still(year)))]
    rows = [[f"BERJ-{year}", f"LEBEND_TOT-{code}", count] for year, code, count in counts]
    return lines(["C-BERJ-0", "C-LEBTOT-0", "F-GEBG"], *rows)


def eurostat(month="Total"):
    return lines(
        ["Data extracted on 06/05/2024 20:33:45"],
        ["Dataset:", "Live births (total) by month"],
        [],
        ["Unit of measure", "", "Number"],
        ["Month", "", month],
        [],
        ["TIME", 2020, "", 2021, "", 2022, ""],
        ["GEO (Labels)"],
        ["Northland", live(2020), "b", live(2021), "p", ":", ""],
        [],
        ["Special value"],
        [":", "not available"],
    )


def eurostat_bulk():
    codes = {"TOTAL": MONTHS} | {f"M{m:02}": [m] for m in MONTHS}
    rows = [[f"A,NR,{code},XX", *(f"{live(year, ms)} p" for year in YEARS)] for code, ms in codes.items()]
    header = ["freq,unit,month,geo\\TIME_PERIOD", "2020 ", "2021 "]
    return lines(header, *rows, ["A,NR,UNK,XX", ": ", "0 "], separator="\t")


def sdmx():
    ages = {"TOTAL": BANDS, "Y_LT20": [0], "Y20-24": [1], "Y25-29": [2], "Y30-34": [3], "Y35-39": [4]}
    ages |= {"Y40-44": [5], "Y_GE45": [6], "Y_GE35": [4, 5, 6]}
    sexes = {"T": SEXES, "M": [0], "F": [1]}
    rows = [
        [
            "X:BIRTHS(1.0)",
            "15/03/24 23:00:00",
            "A",
            "NR",
            age,
            sex,
            "XX",
            year,
            live(year, MONTHS, ss, bs),
            "",
        ]
        for year, (age, bs), (sex, ss) in product(YEARS, ages.items(), sexes.items())
    ]
    header = "DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    return header + lines(*rows, separator=",")


def wonder():
    ages = ["15-19 years", *(f"{n}-{n + 4} years" for n in range(20, 50, 5))]
    rows = [["Notes", "Year", "Year Code", "Month", "Month Code", "Age of Mother 9", "Age of Mother 9 Code"]]
    rows[0].append("Births")
    for year in YEARS:
        for m in MONTHS:
            start = [year, year, ENGLISH[m - 1], m]
            rows += [["", *start, age, age[:5], live(year, [m], bands=[b])] for b, age in enumerate(ages)]
            rows.append(["Total", *start, "", "", live(year, [m])])
        rows.append(["Total", year, year, "", "", "", "", live(year)])
    rows.append(["Total", *[""] * 6, sum(map(live, YEARS))])
    notes = [
        "---",
        "Dataset: Natality, 2016-2022",
        "Query Parameters:",
        "Group By: Year; Month; Age of Mother 9",
    ]
    notes += ["Show Totals: True", "---", *(f"{n}. A caveat, of 2016 and later years." for n in range(1, 20))]
    return lines(*rows, separator="\t") + lines(*([note] for note in notes), quote='"')


def ons():
    header = ["Year", "Number of live births", "Live births outside marriage", "Total Fertility Rate (TFR)"]
    header += ["Number of maternities", "Number of stillbirths [note 2]", "Stillbirth rate"]
    rows = [
        [f"{year} [note 1]", f"{live(year):,}", "4,000", 1.58, "8,000", still(year), 3.9]
        for year in YEARS[::-1]
    ]
    title = [["Table 1: Live births, stillbirths and rates, 2020 to 2021"], ["This sheet has one table."]]
    return lines(*title, header, *rows, separator=",", quote='"')


def cbs():
    rows = []
    for year in YEARS:
        for quarter, name in enumerate(("1e", "2e", "3e", "4e")):
            months = range(3 * quarter + 1, 3 * quarter + 4)
            rows += [[f"{year} {DUTCH[m - 1]}", 900_000, live(year, [m]), 700] for m in months]
            rows.append([f"{year} {name} kwartaal", 900_000, live(year, months), 2100])
        rows.append([f"{year}*", 900_000, live(year), 8400])
    header = [
        "Perioden",
        "Bevolking aan het begin van de periode (aantal)",
        "Levend geboren kinderen (aantal)",
    ]
    return lines([*header, "Overledenen (aantal)"], *rows, ["Bron: Bureau"], quote='"')


def cbs_codes():
    periods = [(year, f"MM{m:02}", [m]) for year, m in product(YEARS, MONTHS)]
    periods += [(year, "JJ00", MONTHS) for year in YEARS]
    rows = [[n, f"{year}{code}", live(year, ms)] for n, (year, code, ms) in enumerate(periods)]
    return lines(["ID", "Perioden", "LevendGeborenKinderen_2"], *rows)


def ine():
    months = {"Total": MONTHS} | {name: [m] for m, name in enumerate(SPANISH, 1)}
    sexes = {"Ambos sexos": SEXES, "Hombres": [0], "Mujeres": [1]}
    rows = [
        [place, sex, month, year, f"{live(year, ms, ss) * times:,}".replace(",", ".")]
        for place, times in (("Total Nacional", 3), ("01 North", 1), ("02 South", 2))
        for (sex, ss), (month, ms), year in product(sexes.items(), months.items(), YEARS)
    ]
    return lines(["Provincias", "Sexo", "Mes", "Periodo", "Total"], *rows)


def istat():
    sexes = {(1, "maschi"): [0], (2, "femmine"): [1], (9, "totale"): SEXES}
    rows = [
        ["ITX1", "North", "LBIRTH", "nati vivi", *sex, year, year, live(year, sexes=ss), "", ""]
        for (sex, ss), year in product(sexes.items(), YEARS)
    ]
    header = "ITTER107,Territorio,TIPO_DATO15,Tipo dato,SEXISTAT1,Sesso,TIME,Seleziona periodo,Value"
    return lines([*header.split(","), "Flag Codes", "Flags"], *rows, separator=",")


def ssb():
    header = [f"Levendefødte {year}" for year in YEARS]
    sexes = {"Gutter": [0], "Jenter": [1]}
    rows = [["0301 North", sex, *(live(year, sexes=ss) for year in YEARS)] for sex, ss in sexes.items()]
    return lines(["04231: Levendefødte, etter region, kjønn og år"], [], ["region", "kjønn", *header], *rows)


def pxweb_months_across():
    periods = list(product(YEARS, MONTHS))
    header = ["region", *(f"{year}M{m:02}" for year, m in periods)]
    return lines(["Live births by month"], [], header, ["North", *(live(y, [m]) for y, m in periods)])


def pxweb_two_headers():
    counts = [live(year, sexes=ss) for year in YEARS for ss in (SEXES, [0], [1])]
    headers = [["", 2020, "", "", 2021, "", ""], ["", *["Total", "Boys", "Girls"] * 2]]
    return lines(["Live births"], [], *headers, ["North", *counts], [], ["Latest update:", "20240312"])


def sections():
    rows = []
    for name, sexes in (("Ambos sexos", SEXES), ("Hombres", [0]), ("Mujeres", [1])):
        rows += [[name, "", ""], ["Todas las edades", *(live(year, sexes=sexes) for year in YEARS)]]
        ages = ["Menos de 20 años", *(f"De {n} a {n + 4} años" for n in range(20, 45, 5)), "45 y más años"]
        rows += [[age, *(live(year, MONTHS, sexes, [b]) for year in YEARS)] for b, age in enumerate(ages)]
    return lines(["Nacidos vivos por edad de la madre"], [], ["", *YEARS], *rows)


def tabnet():
    ages = ["Menor de 10 anos", "10 a 19 anos", *(f"{n} a {n + 4} anos" for n in range(20, 50, 5))]
    header = ["Ano do nascimento", *ages, "Idade ignorada", "Total"]
    rows = [[year, "-", *by_age(year), "-", live(year)] for year in YEARS]
    total = ["Total", "-", *map(sum, zip(*map(by_age, YEARS), strict=True)), "-", sum(map(live, YEARS))]
    title = (
        "Nascidos vivos - Norte\nNascim p/resid.mãe por Ano do nascimento e Idade da mãe\nPeríodo:2020-2021\n"
    )
    return title + lines(header, *rows, total, quote='"') + "Fonte: Sistema de Informações\n"


def months_numbered_across():
    rows = [[year, *by_month(year), live(year)] for year in YEARS]
    return lines(["Živě narození"], ["Rok", *MONTHS, "Celkem"], *rows)


def single_ages():
    rows = []
    for year in YEARS:
        for band, count in enumerate(by_age(year)):
            rows += [[year, 15 + 5 * band + n, count // 5 + (n < count % 5)] for n in range(5)]
    return lines(["year", "age", "live births"], *rows)


def open_ended_ages():
    ages = ["Jonger dan 20 jaar", *(f"{n} tot {n + 5} jaar" for n in range(20, 45, 5)), "45 jaar of ouder"]
    rows = [[age, *(by_age(year)[band] for year in YEARS)] for band, age in enumerate(ages)]
    return lines(["Levend geboren kinderen"], ["Leeftijd moeder", *YEARS], *rows)


def topics_down():
    topics = {"Population": [900_000] * 2, "Live births": map(live, YEARS), "Stillbirths": map(still, YEARS)}
    topics |= {"Multiple births": [130, 140], "Deaths": [8000, 8100], "Births per 1,000": [9.5, 9.6]}
    return lines(["Indicator", *YEARS], *([topic, *counts] for topic, counts in topics.items()))
