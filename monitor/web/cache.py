"""The server's cache keeps what is slow to load, for as long as it is up to date."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar

Value = TypeVar("Value")
_MOST_KEPT = 24


class Cache:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: OrderedDict[Hashable, tuple[object, Future[Any]]] = OrderedDict()

    def fetch(self, name: Hashable, stamp: object, load: Callable[[], Value]) -> Value:
        """Give a value, loading it again if its `stamp` has changed. Others who ask meanwhile wait."""
        with self._lock:
            kept = self._kept.pop(name, None)
            is_current = kept is not None and kept[0] == stamp and not _has_failed(kept[1])
            future: Future[Value] = kept[1] if kept and is_current else Future()
            self._kept[name] = stamp, future
            if len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
        if not is_current:
            try:
                future.set_result(load())
            except BaseException as error:
                future.set_exception(error)
        return future.result()

    def drop(self, name: Hashable) -> None:
        with self._lock:
            self._kept.pop(name, None)


def _has_failed(future: Future[Any]) -> bool:
    return future.done() and future.exception() is not None
