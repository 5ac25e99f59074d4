"""Each code list has a name and a version, and no edited list passes for another."""

import pytest

from monitor import InputError
from monitor.formats.code_lists import SHIPPED, run_classifier, shipped_classifier
from monitor.registry.list_versions import in_words
from monitor.settings import Analysis

OWN = "key,name,include,list_name,list_version\na,A,Q793,{},{}\nb,B,Q792,,\n"


def subgroups_version(text):
    content = text if isinstance(text, bytes) else text.encode()
    return run_classifier({"subgroups": content}, Analysis()).lists[0]


@pytest.mark.parametrize("version", shipped_classifier().lists, ids=lambda version: version.kind)
def test_each_shipped_list_has_its_version(version):
    remedy = f"Add a row with the next version and {version.fingerprint} to lookup_tables/versions.csv."
    assert (version.shipped, version.name) == (True, "monitor"), remedy


def test_a_copy_is_the_shipped_list_however_it_is_saved_until_a_cell_is_edited():
    text = SHIPPED["subgroups"].read_text(encoding="utf-8")
    assert subgroups_version(text.replace("\n", "\r\n").encode("utf-16")) == shipped_classifier().lists[0]
    edited = subgroups_version(text.replace(",Q793,", ",Q793 Q795,"))
    assert (edited.shipped, edited.name, edited.version) == (False, None, edited.fingerprint)
    assert (
        in_words([edited])
        == f"Code lists: subgroups (the registry’s own list, version {edited.fingerprint})."
    )


def test_a_list_names_itself_and_is_told_apart_when_edited_under_the_same_version():
    text = OWN.format("Wessex", "2026")
    first, second = subgroups_version(text), subgroups_version(text.replace("Q792", "Q795"))
    assert first.label == f"Wessex, version 2026, fingerprint {first.fingerprint}"
    assert (second.name, second.version) == ("Wessex", "2026")
    assert second.label != first.label


def test_a_list_with_two_names_is_refused():
    with pytest.raises(InputError, match="row 3, column list_name: an earlier row says otherwise"):
        subgroups_version(OWN.format("Wessex", "1").replace("Q792,", "Q792,Mercia"))
