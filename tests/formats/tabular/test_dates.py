from datetime import date

import pytest
from hypothesis import given, settings, strategies as st

from monitor.formats.tabular.dates import ORDERS, read_dates

TODAY = date(2025, 6, 1)


def read(*spellings, order=None):
    found = read_dates(spellings, TODAY, order)
    return "in doubt" if found.in_doubt else [str(found.dates.get(text)) for text in spellings]


@pytest.mark.parametrize(
    "spelling",
    [
        *("2023-04-03", "2023/04/03", "2023/4/3", "2023.04.03", "20230403", "03.04.2023", "3.4.2023"),
        *("3 Apr 2023", "3rd April 2023", "April 3, 2023", "03-Apr-23", "03APR2023"),
        *("2023-04-03 00:00:00", "2023-04-03T00:00:00Z", "03.04.2023 00:00", "2023-04-03 12:00:00 AM"),
    ],
)
def test_spellings_of_one_date(spelling):
    assert read(spelling) == ["2023-04-03"]


@pytest.mark.parametrize(
    ("spellings", "order", "expected"),
    [
        (["03/04/2020", "05/06/2020"], None, "in doubt"),
        (["03/04/2020", "05/06/2020"], "mdy", ["2020-03-04", "2020-05-06"]),
        (["03/04/2020", "25/06/2020"], None, ["2020-04-03", "2020-06-25"]),
        (["03/04/2020", "06/25/2020"], None, ["2020-03-04", "2020-06-25"]),
        (["13/04/2020", "14/04/2020", "04/25/2020"], None, ["2020-04-13", "2020-04-14", "None"]),
        (["01/01/2020"], None, ["2020-01-01"]),
        (["2020-03-04"], "dmy", ["2020-03-04"]),
        (["61-02-17"], None, ["1961-02-17"]),
        (["25-05-30", "25-06-02"], "ymd", ["2025-05-30", "1925-06-02"]),
        (["2023/05/xx", "2023/XX/XX", "xxxx/xx/xx"], None, ["2023-05-xx", "2023-xx-xx", "xxxx-xx-xx"]),
        (["990598", "310199"], "dmy", ["1998-05-xx", "1999-01-31"]),
        (["31/11/2018", "17/20/2018", "25", "2023-02-29", "1905-07-12", "2023/13/xx"], None, ["None"] * 6),
    ],
)
def test_one_order_serves_the_column(spellings, order, expected):
    assert read(*spellings, order=order) == expected


@settings(max_examples=400)
@given(
    st.lists(st.text("0123456789x/-. :TAprZ²٣", max_size=12) | st.text(max_size=12), max_size=4),
    st.sampled_from([None, *ORDERS]),
)
def test_any_text_gives_a_real_date_or_none(spellings, order):
    for day in read_dates(spellings, TODAY, order).dates.values():
        assert read(str(day)) == [str(day)]


@given(
    st.dates(date(1906, 1, 1), TODAY),
    st.sampled_from(["%Y%m%d", "%d%m%Y", "%d.%m.%Y", "%d %B %Y", "%b %d %Y"]),
)
def test_a_date_survives_being_written(day, pattern):
    assert read(day.strftime(pattern), order="dmy") == [day.isoformat()]
