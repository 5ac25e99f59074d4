"""Heaped birth dates, in words."""

from monitor.registry.heaps import Heap
from monitor.wording import MONTH_NAMES

PLACEHOLDER_ADVICE = (
    "Such a date may stand for an unknown one, and can make a false cluster. "
    "Find the true dates, or write x for what is unknown, as in 2023/xx/xx."
)
_ORDINAL_ENDINGS = {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd", 31: "st"}


def heap_name(heap: Heap) -> str:
    if heap.month is None:
        return f"the {heap.day}{_ORDINAL_ENDINGS.get(heap.day, 'th')} of a month"
    day = f"{heap.day} {MONTH_NAMES[heap.month - 1]}"
    return day if heap.year is None else f"{day} {heap.year}"
