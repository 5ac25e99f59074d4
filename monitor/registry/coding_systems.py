"""The coding systems are three forms of ICD-10, which agree in a code's first four characters only."""

from collections.abc import Mapping
from typing import Final, NamedTuple

from monitor.registry.codes import Code, cached_code
from monitor.sentences.coding import coding_system_name
from monitor.settings import CodeSystem

BPA: Final = "icd10-bpa"
PLAIN: Final = "icd10"
CM: Final = "icd10-cm"
SYSTEM_NAMES: dict[CodeSystem, str] = {system: coding_system_name(system) for system in (BPA, PLAIN, CM)}
SHARED_LENGTH = 4


class CmCode(NamedTuple):
    title: str
    read_as: Code | None
    """This code sorts it rightly in lists written with BPA, where its first four characters do not."""


CmCodes = Mapping[str, CmCode]


def is_long(code: Code) -> bool:
    """Say whether the code's meaning depends on the system."""
    return len(code) > SHARED_LENGTH and not code.isdigit()


def shared_part(code: Code) -> Code:
    return cached_code(code[:SHARED_LENGTH]) if is_long(code) else code


def translated(code: Code, source: CodeSystem, target: CodeSystem, cm_codes: CmCodes) -> Code:
    """Give as much of a code's meaning as the other system can be trusted to keep."""
    if source == target:
        return code
    if (source, target) == (CM, BPA):
        for length in range(len(code), SHARED_LENGTH, -1):
            listed = cm_codes.get(code[:length])
            if listed and listed.read_as:
                return listed.read_as
    return shared_part(code)
