"""What erasure takes out of a stored result."""

import json

import pytest

from monitor.messages import from_stored
from monitor.results.leads import Lead
from monitor.results.rounds import Overall
from monitor.results.signals import Signal
from monitor.store.cases import Version
from monitor.store.old_runs import with_facts
from monitor.surveillance.erasure.scrubbing import Scrubber
from monitor.surveillance.runs.kinds import KINDS

RECORD = {"birth_date": "2023-03-05", "gestlength": "40", "residmo": "N1", "drugs2": "a; b"}


def scrubbed(document, erased=1):
    scrubber = Scrubber("7", {"A", "A north"}, [Version(1, None, 2023, RECORD, ["Q7930"], None)], erased)
    return json.loads(scrubber.scrubbed(json.dumps(document)))


def as_facts(document):
    """The tables here give leads in English, which is shorter, and is how release 0.2 stored them."""
    return json.loads(with_facts(json.dumps(document), "0.2.0"))


@pytest.mark.parametrize(
    ("ids", "topic", "before", "after"),
    [
        ("789", "Residence", ("N1: 1 of 3 (33%); N2: 1 of 3 (33%)", "N1: 0 of 9; N2: 0 of 9"),
         ("N2: 1 of 3 (33%)", "N2: 0 of 9")),
        ("789", "Residence", ("N1: 2 of 3 (67%)", "N1: 0 of 9"), ("N1: 2 of 3 (67%)", "N1: 0 of 9")),
        ("79", "Residence", ("N1: 2 of 3 (67%)", "N1: 0 of 9"), ("–", "–")),
        ("689", "Residence", ("N1: 1 of 3 (33%)", "N1: 1 of 9 (11%)"), ("N1: 1 of 3 (33%)", "–")),
        ("789", "Recorded exposures", ("drugs a; b: 1 of 3 (33%)", "drugs a; b: –"), ("–", "–")),
        ("789", "Outcome", ("stillbirth: 1 of 1 (100%); not recorded: 2", "stillbirth: 0 of 9"),
         ("not recorded: 2", "–")),
    ],
)  # fmt: skip
def test_an_answer_goes_if_only_erased_cases_gave_it(ids, topic, before, after):
    inside, others = before
    lead = as_facts({"topic": topic, "inside": inside, "others": others, "hint": None})
    cluster = scrubbed({"registry": "A north", "observed": 3, "case_ids": list(ids), "leads": [lead]})
    left = Lead.model_validate(cluster["leads"][0])
    assert (left.inside, left.others) == after


@pytest.mark.parametrize(("first", "still_stands_out"), [("N1", False), ("N2", True)])
def test_a_lead_stands_out_no_longer_if_its_first_answer_goes(first, still_stands_out):
    inside = f"{first}: 2 of 4 (50%); {'N2' if first == 'N1' else 'N1'}: 2 of 4 (50%)"
    lead = as_facts({"topic": "Residence", "inside": inside, "others": "–", "hint": "It stands out."})
    (left,) = scrubbed({"observed": 4, "case_ids": ["7", "8", "9"], "leads": [lead]})["leads"]
    assert ([answer["value"] for answer in left["answers"]], left["stands_out"]) == (["N2"], still_stands_out)


def test_its_codes_and_its_birthday_go():
    advice = "4 of 9 were born on 5 March 2023. 5 of 9 were born on 6 March. Look."
    check = as_facts({"key": "heaped-dates", "advice": advice, "case_ids": ["7", "8"]})
    result = {"doubtful_codes": {"Q793": 1, "Q792": 1}, "unmatched_codes": {"Q7930": 2}, "checks": [check]}
    left = scrubbed(result)
    assert (left["doubtful_codes"], left["unmatched_codes"]) == ({"Q792": 1}, {"Q7930": 2})
    assert left["checks"][0]["case_ids"] == ["8"]
    assert from_stored(left["checks"][0]["advice"]) == advice.replace("5 March 2023", "one day")
    assert scrubbed(result, erased=2)["unmatched_codes"] == {}


def test_the_same_id_in_another_registry_stays():
    theirs = {"registry": "B", "unplaced_ids": ["7"], "timeline": [{"case_id": "7"}]}
    signal = {"case_ids": {"A": ["7", "8"], "B": ["7"]}}
    assert scrubbed([theirs, signal]) == [
        theirs,
        {"case_ids": {"A": ["8"], "B": ["7"]}},
    ]


def example(schema, models, name=""):
    """A value with every field filled, which has the id wherever a field's name speaks of cases' ids."""
    if "$ref" in schema:
        return example(models[schema["$ref"].rpartition("/")[2]], models)
    if "anyOf" in schema:
        return example(schema["anyOf"][0], models, name)
    if "properties" in schema:
        return {field: example(form, models, field) for field, form in schema["properties"].items()}
    if schema.get("type") == "object":
        return {"A": example(schema["additionalProperties"], models, name)}
    if schema.get("type") == "array":
        return [example(item, models, name) for item in schema.get("prefixItems") or [schema["items"]]]
    if schema.get("type") != "string":
        return 1
    return "7" if "numloc" in name or name.endswith(("ids", "_id", "case", "cases")) else "A"


@pytest.mark.parametrize(
    "model", [Signal, *(model for k in KINDS.values() for model in (k.registry_result, k.overall_result))]
)
def test_every_id_in_a_result_is_reached(model):
    schema = model.model_json_schema()
    document = example(schema, schema.get("$defs", {}))
    assert ('"7"' in json.dumps(document)) == (model is not Overall)
    assert '"7"' not in json.dumps(scrubbed(document))


@pytest.mark.parametrize(
    "text", ["diabetes", "type: 1 of 2 (50%); insulin", "x: –", "two\nlines\n", "(a+[", "; drugs N03AG01"]
)
def test_free_text_goes_whole_and_another_cases_answer_stays(text):
    version = Version(1, None, 2023, {"birth_date": "2023-03-05", "illdur1": text}, [], None)
    counts = {"inside": {"cases": 1, "total": 3}, "others": {"cases": 0, "total": 9}}
    values = [("drugs", "N03AG01"), ("illdur", text), ("illbef", text)]
    answers = [{"column": column, "value": value, **counts} for column, value in values]
    lead = {"key": "exposures", "answers": answers, "stands_out": False}
    cluster = {"observed": 3, "case_ids": ["7", "8", "9"], "leads": [lead]}
    (left,) = json.loads(Scrubber("7", {"A"}, [version], 1).scrubbed(json.dumps(cluster)))["leads"]
    assert left["answers"] == [answers[0], answers[2]]
