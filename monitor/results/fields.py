"""These types of field keep a result's JSON as it was released."""

import math
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, Field, PlainSerializer, PlainValidator, SerializationInfo, WithJsonSchema

import monitor.sentences  # noqa: F401  A stored sentence can be read only once its key is known.
from monitor.messages import from_stored, to_stored

_Value = TypeVar("_Value")

Number = int | float
"""A whole number stays whole in JSON and CSV."""

Finite = Annotated[
    float | None, AfterValidator(lambda value: value if value is not None and math.isfinite(value) else None)
]
"""NaN and infinity, which JSON lacks, become None."""

Omissible = Annotated[_Value | None, Field(exclude_if=lambda value: value is None)]
"""Left out of the JSON, rather than null, where it does not apply."""

STORING = "storing"
"""With this context, a model is written as the database keeps it: with facts, and with no wording."""


def _read_sentence(given: object) -> str:
    sentence = from_stored(given)
    if not isinstance(sentence, str):
        raise ValueError("a sentence is text or a stored message")
    return sentence


def _write_sentence(sentence: str, info: SerializationInfo) -> Any:
    if info.context == STORING:
        return to_stored(sentence)
    return str(sentence) if info.mode_is_json() else sentence


Sentence = Annotated[
    str, PlainValidator(_read_sentence), PlainSerializer(_write_sentence), WithJsonSchema({"type": "string"})
]
"""This field holds a message. The database has its key and values, and the released JSON has its English.

A field of plain `str` would keep only the English. A run of release 0.1 or 0.2 has plain English here.
"""
