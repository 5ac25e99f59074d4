"""A vague code names only an organ. It is often provisional, and is refined when the tests are back."""

from monitor.registry.codes import CodeSet

# ICD-10 calls each a malformation of some organ, or a chromosomal abnormality, "unspecified".
# Q169 is not listed, since it also says that hearing is impaired, and it includes an absent ear.
_BY_ORGAN_SYSTEM = (
    "Q049 Q069 Q079",
    "Q129 Q139 Q149 Q159 Q179 Q189",
    "Q209 Q219 Q229 Q239 Q249 Q259 Q269 Q279 Q289",
    "Q309 Q319 Q339 Q349",
    "Q399 Q403 Q409 Q439 Q459",
    "Q519 Q529 Q559 Q639 Q649",
    "Q659 Q669 Q749 Q759 Q769 Q799",
    "Q829 Q839 Q849 Q899 Q999",
)
VAGUE_CODES = CodeSet.parse(code for codes in _BY_ORGAN_SYSTEM for code in codes.split())
