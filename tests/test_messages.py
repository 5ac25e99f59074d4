"""A message is English as text, and is worded again for each reader."""

import json
import pickle
from datetime import date

import numpy as np
import pytest
from markupsafe import escape

import monitor
from monitor import wording
from monitor.errors import option
from monitor.messages import (
    Message,
    by_audience,
    from_stored,
    gettext as _,
    joined,
    message,
    ngettext,
    reading_as,
    to_stored,
    worded,
)
from monitor.results.common import Model
from monitor.results.fields import Sentence
from tests.pseudo_locale import pseudo_locale, unmarked_on_page


@message
def seen_in_a_test(cases, day, names):
    return _(
        "{cases} by {day}: {names}", cases=wording.count(cases, "case"), day=wording.day(day), names=names[0]
    )


class Result(Model):
    reason: Sentence | None
    notes: list[Sentence] = []  # noqa: RUF012


SEEN = seen_in_a_test(np.int64(1234), date(2024, 3, 5), names=(name for name in [_("Tom & {x}", x="<i>")]))
ENGLISH = "1,234 cases by 5 Mar 2024: Tom & <i>"
GREEK = "1.234 ψασεσ βυ 5 Μαρ 2024: Τομ & <i>"  # noqa: RUF001


@pytest.mark.parametrize(
    "copied",
    [SEEN, pickle.loads(pickle.dumps(SEEN)), from_stored(json.loads(json.dumps(to_stored(SEEN))))],
    ids=["as made", "from another process", "from the database"],
)
def test_it_is_english_until_it_is_worded_for_another_reader(copied):
    assert (copied, worded(copied)) == (ENGLISH, ENGLISH)
    with pseudo_locale():
        assert (copied, worded(copied)) == (ENGLISH, GREEK)
        assert escape(copied) == GREEK.replace("& <i>", "&amp; &lt;i&gt;")


def test_one_that_is_made_for_another_reader_is_still_english_as_text():
    with pseudo_locale():
        made = joined([ngettext("{count} row", "{count} rows", 2), "", wording.listed("xyz")], "; ")
    assert made == "2 rows; x, y and z"


def test_a_result_stores_facts_and_gives_english_to_scripts():
    result = Result(reason=SEEN, notes=["An older run's words."])
    assert json.loads(result.as_stored())["reason"]["values"]["cases"] == 1234
    assert "cases by" not in result.as_stored()
    document = Result.model_validate_json(result.as_stored()).model_dump(mode="json")
    assert document == {"reason": ENGLISH, "notes": ["An older run's words."]}
    assert type(document["reason"]) is str
    assert isinstance(Result.model_validate_json(result.as_stored()).reason, Message)


def test_the_browser_gets_its_own_advice():
    advice = joined([by_audience(terminal=_("Run it"), browser=_("Press it")), option("sheet", "May")])
    error = monitor.InputError.from_faults([monitor.Fault("a.csv", 2, None, _("it is wrong"), advice)])
    assert str(error) == "a.csv, row 2: it is wrong. Run it `sheet='May'`."
    with reading_as(in_browser=True):
        assert worded(error.message) == "a.csv, row 2: it is wrong. Press it “Sheet: May”."


def test_a_key_is_used_once():
    with pytest.raises(ValueError, match="Two messages have the key seen_in_a_test"):
        message(seen_in_a_test)


def test_the_pseudo_locale_finds_what_is_not_marked():
    page = '<p title="Left over">Νορτη, NORTH, Q793, p <code>as_is</code></p><p>In English</p>'
    assert unmarked_on_page(page, data=["North"]) == ["In English", "Left over"]
