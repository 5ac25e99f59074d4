"""Types of field that keep a result's JSON as it was released."""

import math
from typing import Annotated, TypeVar

from pydantic import AfterValidator, Field

_Value = TypeVar("_Value")

Number = int | float
"""A whole number stays whole in JSON and CSV."""

Finite = Annotated[
    float | None, AfterValidator(lambda value: value if value is not None and math.isfinite(value) else None)
]
"""NaN and infinity, which JSON lacks, become None."""

Omissible = Annotated[_Value | None, Field(exclude_if=lambda value: value is None)]
"""Left out of the JSON, rather than null, where it does not apply."""
