import pytest

from monitor.errors import InputError
from monitor.formats.tabular.text import decode


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Sénart"),
        ("cp1252", "Søren, José, Müller, Muñoz, Conceição, Hélène"),
        ("cp1252", "Bodø, Færøerne"),
        ("cp1252", "Forlì, Cantù"),
        ("cp1252", "Nº 5, 1ª, 37°C, £20, 5 µg, d\u2019Arc \u2013 «x»"),
        ("cp1252", "GIEßEN"),
        ("cp1250", "Łódź"),
        ("cp1250", "Plzeň, Příbram"),
        ("cp1250", "Kovačić"),
        ("cp1251", "Ръка"),
        ("cp1251", "Київ"),
        ("cp1253", "Αθήνα"),
        ("cp1254", "İstanbul, Eskişehir, Muğla, Çankırı"),  # noqa: RUF001
        ("cp1257", "Šiauliai, Panevėžys, Biržų, Kėdainių"),
        ("cp850", "São Paulo, Maceió"),
        ("mac_roman", "Besançon, Orléans"),
    ],
)
def test_a_few_names_are_enough_to_decide_the_code_page(encoding, names):
    text = "id;name\n" + "1;plain\n" * 1000 + f"2;{names}\n"
    decoded = decode(text.encode(encoding), "t")
    assert decoded.text == text
    assert f"read as {encoding}" in decoded.warnings[0]


def test_control_characters_go_but_tabs_and_line_ends_stay():
    assert decode(b"a\x01b\tc\x0bd\r\n\x1a", "t").text == "ab\tc d\r\n"


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (b"id\n1\n" * 50 + bytes(50), None, "damaged or incomplete"),
        (b"\xff\x01\0\0\x81" * 50, None, "not a text file"),
        (b"id", "zip", "no encoding called zip"),
    ],
)
def test_what_is_not_text_is_refused_by_cause(data, encoding, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "t", encoding)
