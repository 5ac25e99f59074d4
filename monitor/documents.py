"""Every command's function returns a JSON document."""

import json
import math
from datetime import date
from pathlib import Path
from typing import Any

Document = dict[str, Any]


def plain(value: Any) -> Any:
    """Give a value in JSON's own types: dates as ISO text, arrays as lists, NaN and infinity as None."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Path | str):  # A message is a kind of text.
        return str(value)
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return value


def as_document(**fields: Any) -> Document:
    return {name: plain(value) for name, value in fields.items()}


def to_json(document: Document) -> str:
    import pydantic_core  # The standard library takes seconds to indent a large round.

    try:
        return pydantic_core.to_json(document, indent=1, ensure_ascii=True, inf_nan_mode="null").decode()
    except pydantic_core.PydanticSerializationError:  # It refuses a file's name that is not UTF-8.
        return json.dumps(plain(document), indent=1)


def as_rows(**columns: Any) -> list[Document]:
    lists = as_document(**columns)
    return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
