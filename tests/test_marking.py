"""Every branch of the source and the templates marks its text in a form that can be translated."""

import ast
import re
from string import Formatter

import pytest
from jinja2 import Environment

from monitor.wording import COUNTED_NOUNS
from tests.pseudo_locale import unmarked_on_page
from tests.support import ROOT

MODULES = sorted(ROOT.glob("monitor/**/*.py"))
TEMPLATES = sorted(ROOT.glob("reports/**/*.html"))
# These write for the terminal or for another program, and so in English alone.
ENGLISH_ONLY = re.compile(r"monitor/(cli/|formats/(satscan|treescan)/|reporting/(satscan|treescan))")


def named(path):
    return path.relative_to(ROOT).as_posix()


def calls(tree, *names):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call) and ast.unparse(node.func) in names]


def faults_of_module(source):
    tree = ast.parse(source)
    for call in calls(tree, "_", "ngettext"):
        is_plural = call.func.id == "ngettext"
        templates = call.args[: 1 + is_plural]
        if not all(isinstance(template, ast.Constant) for template in templates):
            yield f"line {call.lineno}: the text is not written out, so it cannot be extracted"
            continue
        fields = [field for template in templates for field in Formatter().parse(template.value) if field[1]]
        wanted = {name for _, name, _, _ in fields} - ({"count"} if is_plural else set())
        if wanted != {keyword.arg for keyword in call.keywords}:
            yield f"line {call.lineno}: the values are not those of the text"
        if any(form for _, _, form, _ in fields):
            yield f"line {call.lineno}: a number is formatted without the reader's separators"
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda)):
        names = (node for node in ast.walk(function) if isinstance(node, ast.Name | ast.arg))
        is_bound = any(
            ast.unparse(n) == "_" and not isinstance(getattr(n, "ctx", None), ast.Load) for n in names
        )
        if is_bound and calls(function, "_"):
            yield f"line {function.lineno}: _ is both called and used as a variable"
    for call in calls(tree, "wording.count"):
        if getattr(call.args[1], "value", None) not in COUNTED_NOUNS:
            yield f"line {call.lineno}: the noun is not among those that can be translated"


def test_the_source_marks_its_text_rightly():
    found = [
        f"{named(path)}, {fault}"
        for path in MODULES
        if not ENGLISH_ONLY.match(named(path))
        for fault in faults_of_module(path.read_text("utf-8"))
    ]
    assert found == []


@pytest.mark.parametrize(
    "line",
    ['_(f"{a}")', '_("{a}", b=1)', '_("{a:,}", a=1)', 'a, _ = _("Hi"), 2', 'wording.count(2, "tree")'],
)
def test_a_slip_in_marking_is_found(line):
    assert len(list(faults_of_module(f"def function():\n    {line}"))) == 1


def unmarked_in_template(source):
    """Words outside every trans block, and texts in expressions that read as prose but are not marked."""
    tokens = [token for token in Environment().lex(source) if token[1] != "whitespace"]
    outside, found, is_marked = [], [], False
    for place, (_, kind, text) in enumerate(tokens):
        before = [text for _, _, text in tokens[max(place - 4, 0) : place]]
        if kind == "name" and tokens[place - 1][1] == "block_begin" and text in ("trans", "endtrans"):
            is_marked = text == "trans"
        elif kind == "data" and not is_marked:
            outside.append(text)
        elif kind in ("variable_begin", "block_begin"):
            outside.append(" ")
        elif kind == "string":
            is_argument = before[-2:] in (["_", "("], ["ngettext", "("]) or before[:2] == ["ngettext", "("]
            if before[-2:] == ["count", "("]:
                found += [] if text[1:-1] in COUNTED_NOUNS else [text]
            elif not is_argument and re.search(r"^\W+[A-Z][a-z]+\b|[a-z]{2},? [a-z]{2}", text):
                found.append(text)
    return found + unmarked_on_page("".join(outside))


@pytest.mark.parametrize("path", TEMPLATES, ids=named)
def test_a_template_marks_all_its_text(path):
    assert unmarked_in_template(path.read_text("utf-8")) == []


def test_unmarked_text_in_a_template_is_found():
    marked = (
        '<p class="soft">{% trans %}Marked{% endtrans %} {{ _("So is this") }} {{ n | count("case") }}</p>'
    )
    assert unmarked_in_template(marked) == []
    unmarked = '<p title="One">Two {{ table("Three") }} {{ n | count("tree") }}</p>'
    assert unmarked_in_template(unmarked) == ['"Three"', '"tree"', "One", "Two"]
