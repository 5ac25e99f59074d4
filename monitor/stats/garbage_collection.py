"""Garbage collection is made rare, since libraries and records are millions of objects with few cycles.

By default, searching them for some takes a third of the time.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_BETWEEN_COLLECTIONS = 500_000


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """For a round, which keeps most of what it makes."""
    before = gc.get_threshold()
    gc.set_threshold(10 * OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        # This files them all as old. Otherwise they would be searched at once, just before they are freed.
        if not gc.get_freeze_count() and gc.get_count()[0] > OBJECTS_BETWEEN_COLLECTIONS:
            gc.freeze()
            gc.unfreeze()
        gc.set_threshold(*before)
