"""The process that `processes` starts. Each request has one reply: a task's answer, or else None."""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from monitor import limits
from monitor.processes import LENGTH_BYTES, take_over
from monitor.stats.garbage_collection import seldom_collecting
from monitor.version import __version__


def _serve(requests: SimpleQueue[Any], replies: SimpleQueue[bytes]) -> None:
    version, parents_limits = requests.get()
    if version != __version__:  # It was upgraded under a running scheduler.
        return
    vars(limits).update(parents_limits)
    function: Callable[[Any], object]
    while True:
        subject, content = requests.get()
        answer = None
        if subject == "prepare":
            function = content()
        else:
            with suppress(Exception):  # The parent does the task again, and reports what is wrong.
                answer = function(content)
        replies.put(pickle.dumps(answer))


def _listen(pipe: IO[bytes], requests: SimpleQueue[Any]) -> None:
    while True:
        requests.put(pickle.load(pipe))


def _reply(pipe: IO[bytes], replies: SimpleQueue[bytes]) -> None:
    while True:
        reply = replies.get()
        pipe.write(len(reply).to_bytes(LENGTH_BYTES) + reply)
        pipe.flush()


def _while_alive(work: Callable[..., None], *arguments: object) -> None:
    """The pipes close when the parent dies, however it dies, and so this process ends with it."""
    try:
        work(*arguments)
    finally:
        os._exit(0)


def _main() -> None:
    requests, replies = SimpleQueue[Any](), SimpleQueue[bytes]()
    from_parent = os.fdopen(take_over(sys.stdin.fileno()), "rb")
    to_parent = os.fdopen(take_over(sys.stdout.fileno()), "wb")
    threading.Thread(target=_while_alive, args=[_listen, from_parent, requests]).start()
    threading.Thread(target=_while_alive, args=[_reply, to_parent, replies]).start()
    with seldom_collecting():
        _while_alive(_serve, requests, replies)


if __name__ == "__main__":
    _main()
