"""This module finds which of a layer's fields holds the areas' ids, and which their names."""

import re

from monitor import wording
from monitor.errors import InputError, option
from monitor.formats.maps.layer import Fit, Layer
from monitor.formats.tabular.table import column_key
from monitor.messages import gettext as _, joined

_ID_FIELDS = ("id", "area", "area_id", "code", "area_code", "geoid", "fips", "nuts_id", "lau_id", "gisco_id")
_NAME_FIELDS = ("name", "area_name", "nom", "nome", "nombre", "naam", "label")
_NAME = re.compile(r"name|naam|navn|namn|nazwa|nazev|naziv|nimi|(^|_)(nom|nome|nombre|nm|gen)(_|$)|\dnm$")
_CODE = re.compile(r"[ck]od|(^|_)(cd|ags|iso\d?|gid|nuts\d?)(_|$)|(cd|id|nr|num|key)$|insee|istat|ibge|teryt")
_MEASURE = re.compile(r"pop|birth|cases|total|count$|area$|km2|leng|perim|shape_|einw|^(x|y|lon|lat)$")
_ROW_NUMBER = re.compile(r"(ogc_|object|feature_?)?[fg]?id(_\d)?|index|row|cartodb_id")


def named_field(layer: Layer, field: str) -> str:
    if column_key(field) not in layer.fields:
        raise InputError(
            _(
                "{file} has no field called {field}. Choose from: {fields}.",
                file=layer.file,
                field=field,
                fields=", ".join(layer.fields),
            )
        )
    return column_key(field)


def name_field(layer: Layer) -> str | None:
    spelt_out = [field for field in layer.fields if "name" in field]
    names = (field for field in (*_NAME_FIELDS, *spelt_out, *layer.fields) if field in layer.fields)
    return next(filter(_is_name, names), None)


def fitting_fields(layer: Layer) -> list[Fit]:
    """List the fields with about the most known ids, best first, and one for each way to pair them off."""
    usual = [field for field in _ID_FIELDS if field in layer.fields]
    fields = sorted(dict.fromkeys([*usual, *layer.fields]), key=lambda field: _numbers_rows(layer, field))
    fits = sorted(map(layer.fit, fields), key=lambda fit: -fit.matched)
    distinct: list[Fit] = []
    for fit in fits:
        if 2 * fit.matched > fits[0].matched and not any(_adds_nothing(layer, fit, to) for to in distinct):
            distinct.append(fit)
    return distinct


def is_evidence(layer: Layer, fit: Fit) -> bool:
    """Every layer has row numbers, so those count only where the points bear them out."""
    return fit.is_borne_out or not _is_bare_numbering(layer, fit.field)


def settle_id_field(layer: Layer, given: str | None) -> tuple[str, list[str]]:
    """Give the field, and what the user should know of the choice."""
    if given:
        field, warnings = named_field(layer, given), list[str]()
    elif fits := fitting_fields(layer):
        field, warnings = _best_fitting(layer, fits)
    else:
        field, warnings = _by_its_looks(layer)
    fit = layer.fit(field)
    if fit.located > 2 and not fit.is_borne_out:
        warnings.append(
            _(
                "{file}: with {field} as the id, only {held} of {located} areas have their point in their "
                "own polygon. If another field holds the ids, name it with {option}.",
                file=layer.file,
                field=field,
                held=wording.number(fit.held),
                located=wording.number(fit.located),
                option=option("id_field"),
            )
        )
    return field, warnings


def other_ids(layer: Layer, field: str) -> dict[str, str]:
    """Give each id's counterpart in the field with a usual name, if that was passed over on looks alone."""
    usual = _usual_field(layer)
    if usual is None or layer.fields[usual] == layer.fields[field] or layer.fit(field).matched:
        return {}
    pairs = set(zip(layer.fields[field], layer.fields[usual], strict=True))
    counterparts = dict(pairs)
    is_one_to_one = len(pairs) == len(counterparts) == len(set(counterparts.values()) - {""})
    return counterparts if is_one_to_one else {}


def _usual_field(layer: Layer) -> str | None:
    """Find the first field with a usual name for ids. A field called area that has fractions is a size."""
    usual = (field for field in _ID_FIELDS if field in layer.fields)
    return next((field for field in usual if field != "area" or field not in layer.fractional), None)


def _by_its_name(layer: Layer, field: str, others: list[str]) -> tuple[str, list[str]]:
    """Take a field for its name, as the last resort where the values do not decide."""
    if not others:
        return field, []
    return field, [
        _(
            "{file}: {field} was taken for the areas' ids because of its name, but they could also be in "
            "{others}. {option} names the right one.",
            file=layer.file,
            field=field,
            others=joined(others, _(" or ")),
            option=option("id_field"),
        )
    ]


def _best_fitting(layer: Layer, fits: list[Fit]) -> tuple[str, list[str]]:
    fullest, *rivals = fits
    if not rivals:
        return fullest.field, _row_number_doubts(layer, fullest)
    # Row numbers fit any small ids, and so prove nothing by fitting a few more.
    is_plain = fullest.matched > rivals[0].matched and not _numbers_rows(layer, fullest.field)
    best, second, *_others = sorted(fits, key=lambda fit: -fit.held)
    fields = joined([fit.field for fit in fits], _(" and "))
    if best.is_borne_out and best.held > second.held:
        if is_plain and best is fullest:
            return best.field, []
        return best.field, [
            _(
                "{file}: the fields {fields} each fit the areas' ids. {field} was taken, since its polygons "
                "hold {most} of the areas' points, against {fewer}. {option} names it.",
                file=layer.file,
                fields=fields,
                field=best.field,
                most=wording.number(best.held),
                fewer=wording.number(second.held),
                option=option("id_field"),
            )
        ]
    if is_plain:
        return fullest.field, []
    others = [fit.field for fit in fits if fit.field != _usual_field(layer)]
    codes = [
        field
        for field in others
        if (field in _ID_FIELDS or _CODE.search(field)) and not _is_bare_numbering(layer, field)
    ]
    for fit in fits:
        if fit.field not in others and fit.matched == fullest.matched and not codes:
            return _by_its_name(layer, fit.field, others)
    raise InputError(
        _(
            "{file}: the fields {fields} each fit the areas' ids, but give them different polygons. Name "
            "the right one with {option}.",
            file=layer.file,
            fields=fields,
            option=option("id_field"),
        )
    )


def _row_number_doubts(layer: Layer, fit: Fit) -> list[str]:
    codes = [field for field in _codes(layer) if layer.fields[field] != layer.fields[fit.field]]
    if fit.located or not codes or not _is_bare_numbering(layer, fit.field):
        return []
    return [
        _(
            "{file}: only {field}, which numbers the rows, fits the areas' ids, and no point confirms it. "
            "Check it against {code_field}; {option} names the right one.",
            file=layer.file,
            field=fit.field,
            code_field=codes[0],
            option=option("id_field"),
        )
    ]


def _by_its_looks(layer: Layer) -> tuple[str, list[str]]:
    """With no known area to go by, take a usual name, else the one code, else the one unique field."""
    usual = [field for field in _ID_FIELDS if field in layer.fields and field not in layer.fractional]
    if chosen := [field for field in usual if not _is_bare_numbering(layer, field)]:
        return chosen[0], []
    codes = _codes(layer)
    codes = [field for field in codes if _CODE.search(field)] or ([] if usual else codes)
    if len(codes) == 1:
        if not usual or layer.fields[usual[0]] == layer.fields[codes[0]]:
            return codes[0], []
        return codes[0], [
            _(
                "{file}: {code_field} was taken for the areas' ids, since {usual} only numbers the rows. "
                "{option} names the right one.",
                file=layer.file,
                code_field=codes[0],
                usual=usual[0],
                option=option("id_field"),
            )
        ]
    unique = [field for field, values in layer.fields.items() if len(set(values)) == len(values)]
    lone = usual or [field for field in unique if not _is_bare_numbering(layer, field)] or unique
    if not codes and len(lone) == 1:
        return lone[0], []
    if named := _usual_field(layer):
        return _by_its_name(layer, named, codes)
    fields = ", ".join(layer.fields) or _("none")
    raise InputError(
        _(
            "{file}: which field holds the area ids is not clear (it has {fields}). Name it with {option}, "
            "or call it id.",
            file=layer.file,
            fields=fields,
            option=option("id_field"),
        )
    )


def _codes(layer: Layer) -> list[str]:
    """List the fields that could be codes: filled in, all different, and neither names nor amounts."""
    return [
        field
        for field, values in layer.fields.items()
        if len(set(values) - {""}) == len(values)
        and not (_is_name(field) or _MEASURE.search(field) or field in layer.fractional)
        and not _is_bare_numbering(layer, field)
        and not any(" " in value for value in values)
        and (_CODE.search(field) or len(set(map(len, values))) == 1)
    ]


def _is_name(field: str) -> bool:
    return field in _NAME_FIELDS or bool(_NAME.search(field))


def _numbers_rows(layer: Layer, field: str) -> bool:
    values = layer.fields[field]
    return any(values == [str(first + row) for row in range(len(values))] for first in (0, 1))


def _is_bare_numbering(layer: Layer, field: str) -> bool:
    """Say whether a field is a numbering that a GIS added. One that the map's author called id is not."""
    if field == layer.features.own_key:
        return field != "id" or _numbers_rows(layer, field)
    return field != "id" and bool(_ROW_NUMBER.fullmatch(field)) and all(map(str.isdigit, layer.fields[field]))


def _adds_nothing(layer: Layer, fit: Fit, fuller: Fit) -> bool:
    """Say whether a fit pairs areas with features only as a fuller one does that is not row numbers."""
    if _is_bare_numbering(layer, fuller.field):
        return fit.areas == fuller.areas
    return all(area in (None, other) for area, other in zip(fit.areas, fuller.areas, strict=True))
