"""Small synthetic registries with any text and any accepted value, and with clusters planted in them."""

from dataclasses import dataclass, field
from datetime import date

from hypothesis import strategies as st

from tests.registries import YEARS, spaced

MARK = "zqzq"
"""It is in the text of every case, so that a public report can be searched for that text."""
PRIVATE = "xjxj"
"""It is only in the text of the two cases that are erased."""
MARKUP = "<img src=planted>"

EXPOSURES = ["drugs2", "illbef1", "illdur1", "occupmo", "assconcept", "consang", "sibanom"]
OTHER_TEXTS = ["sp_malfo1", "sp_syndrome", "karyo", "sp_karyo"]
PIECES = [
    *("; ", ": ", ": 1 of 2 (50%)", ": 1 of 14 (7.1%); ", ": –; ", "not recorded: 3", "” is commoner", "“"),
    *('"', "'", ",", "\t", "|", "\n", "\r\n", "\\", "/", "../", "%s", "{0}", "{{ 7 * 7 }}", "(", "[", "*"),
    *(MARKUP, "</script>", "</title>", "&amp;", "]]>", "=1+1", "+1", "-1", "@A1", "'=1", "_x0041_"),
    *("\0", "\x01", "\x1b[31m", "\x7f", "\x85", "\u2028", "\u202e", "\ufeff", "\uffff", "\xa0"),
    *("٣", "²", "\uff11", "é", "e\u0301", "ß", "İ", "漢", "👶", "0", "1", "99", "1e999", "9" * 30),
    *("diabetes", "E10", "E10.9 Diabetes", "E10 O24", "Q79.3", "N03AG01", "drugs ", "illdur "),
]
ODD_VALUES = {
    "malfo2": ["Q00", "Q99999", "q05.9", "Q059A", "Q21X", "A00", "Z999", "U999", "745", "745.100", "Q05?"],
    "syndrome": ["Q90", "Q8680", "D821", "758000", "Q05.9; Q21.0", "DQ059", "Q909 Down’s <b>"],
    "birth_date": ["2024", "2024-11", "xxxx-xx-xx", "1906-01-01", "2020-02-29", "2020-01-01", "2024-12-31"],
    "type": [2, 3, 4, 9, ""],
    "gestlength": [4, 19, 50, 99, "", "38+6"],
    "sex": [3, 9, "f"],
    "nbrbaby": [2, 7, 8, 9],
    "nbrmalf": [0, 8],
    "agemo": [0, 98, 99],
    "weight": [0, 9998, 9999],
    "survival": [2, 9],
    "whendisc": [6, 10, 9],
    "code_system": ["icd10", "icd10-cm"],
}
PLANTED = "planted clusters"
SHAPES = [PLANTED, "one case", "no births", "zero births", "one day"]

texts = st.lists(st.sampled_from(PIECES) | st.text(max_size=3), min_size=1, max_size=4).map("".join)
odd_cases = st.fixed_dictionaries(
    {}, optional={column: st.sampled_from(values) for column, values in ODD_VALUES.items()}
)


def around(mark, text):
    """The text both starts and ends the cell, since each place has its own risks."""
    return f"{text}{mark}{text}"


def as_id(mark, text):
    """An id is one line of at most 100 characters."""
    return around(mark, text.replace("\n", "").replace("\r", "")[:45])


@dataclass(frozen=True)
class Registry:
    shape: str = PLANTED
    exposure: str = "illdur1"
    """The column in which the cluster's cases share a text."""
    shared: str = "diabetes"
    private: str = ""
    """It is in what only the erased cases have."""
    elsewhere: str = ""
    """The text of the other cases, in all their columns."""
    ids: str = ""
    """It is in the case numbers, the areas' ids and the registry's name."""
    names: str = ""
    """It is in the names of the areas, the source and an extra column."""
    births: int = 1000
    """In each area and year."""
    odd: list = field(default_factory=list)
    """Each is a further case, with these values."""

    @property
    def centre(self):
        return as_id("Registry", self.ids)

    @property
    def areas(self):
        return [as_id(f"area{number}", self.ids) for number in range(4)]

    def cases(self):
        marked = around(MARK, self.elsewhere)
        written = dict.fromkeys([*EXPOSURES, *OTHER_TEXTS, around("extra", self.names)], marked)
        others = spaced("b", 90, date(2020, 1, 5), 1500)
        for number, row in enumerate(others):
            row |= {"malfo1": ["Q793", "Q059", "Q210"][number % 3], "residmo": self.areas[number % 4]}
            row |= written if number % 5 == 0 else {}
        others[0]["residmo"] = as_id(MARK, self.elsewhere)  # It is on no map.
        drugged = spaced("d", 8, date(2023, 2, 1), 60, code="Q059", drugs1="N03AG01", **written)
        cluster = spaced("c", 14, date(2024, 1, 8), 33, residmo=self.areas[0], **{self.exposure: self.shared})
        odd = [cluster[0] | {"numloc": f"o{number}"} | values for number, values in enumerate(self.odd)]
        rows = [*cluster, *drugged, *others, *odd]
        for row in rows:
            row |= {"centre": self.centre, "numloc": as_id(MARK + row["numloc"], self.ids)}
            row |= {"birth_date": date(2024, 11, 1)} if self.shape == "one day" else {}
        private = dict.fromkeys(["illdur2", *OTHER_TEXTS], around(PRIVATE, self.private))
        cluster[5] |= private | {"numloc": as_id(f"{PRIVATE}1", self.ids)}
        cluster[6] |= {"numloc": as_id(f"{PRIVATE}2", self.ids), "residmo": as_id(PRIVATE, self.private)}
        cluster[6] |= {"drugs3": around(PRIVATE, self.private)}
        return [cluster[5]] if self.shape == "one case" else rows

    def area_births(self):
        total = 0 if self.shape == "zero births" else self.births
        rows = [
            {"centre": self.centre, "id": area, "year": year, "total": total}
            for area in self.areas
            for year in YEARS
        ]
        return [] if self.shape == "no births" else rows

    def yearly_births(self):
        return [
            {"centre": self.centre, "year": row["year"], "total": len(self.areas) * row["total"]}
            for row in self.area_births()[: len(YEARS)]
        ]

    def boundaries(self):
        def feature(number, area):
            west, east = 1000 + 10 * number, 1010 + 10 * number
            ring = [[west, 1000], [east, 1000], [east, 1010], [west, 1010], [west, 1000]]
            return {
                "type": "Feature",
                "properties": {"id": area, "name": around(f"Town {number}", self.names)},
                "geometry": {"type": "Polygon", "coordinates": [ring]},
            }

        return {"type": "FeatureCollection", "features": [feature(*each) for each in enumerate(self.areas)]}

    def sources(self):
        return [{"name": around("Works", self.names), "x": 1004, "y": 1005}]


def registries(shapes=SHAPES):
    return st.builds(
        Registry,
        shape=st.sampled_from(shapes),
        exposure=st.sampled_from(EXPOSURES),
        shared=texts | texts.map(lambda text: around(MARK, text)),
        private=texts,
        elsewhere=texts,
        ids=texts,
        names=texts,
        births=st.sampled_from([1000, 1, 10**6]),
        odd=st.lists(odd_cases, max_size=3),
    )
