"""This is the process that `isolation` starts. It takes one request, and gives a stream of messages.

Only the last message, "end", says that the file was read whole. However else the process stops, it was not.
"""

import faulthandler
import gc
import importlib
import marshal
import os
import sys
from typing import IO, Any

from monitor import limits
from monitor.errors import InputError
from monitor.messages import from_stored, to_stored
from monitor.processes import LENGTH_BYTES, take_over


def send(pipe: IO[bytes], message: Any) -> None:
    # Unlike pickle, marshal interns again what was interned, so equal cells stay one object in the parent.
    packed = marshal.dumps(message)
    pipe.write(len(packed).to_bytes(LENGTH_BYTES))
    pipe.write(packed)
    pipe.flush()


def _serve(requests: IO[bytes], answers: IO[bytes]) -> None:
    request = marshal.loads(requests.read(int.from_bytes(requests.read(LENGTH_BYTES))))
    vars(limits).update(request["limits"])
    try:
        parser = importlib.import_module(request["parser"])
    except ImportError as error:
        send(answers, ("absent", str(error)))
        return
    _restrain(request["memory"])
    send(answers, ("ready", None))
    # This timer fires even while compiled code holds the interpreter, and even if the parent was killed.
    faulthandler.dump_traceback_later(request["seconds"], exit=True)
    try:
        for piece in parser.read(*from_stored(request["arguments"])):
            faulthandler.cancel_dump_traceback_later()
            if isinstance(piece, str):
                send(answers, ("warning", to_stored(piece)))
            else:
                send(answers, ("sheet", vars(piece) | {"appearance": vars(piece.appearance)}))
            faulthandler.dump_traceback_later(request["seconds"], exit=True)
    except InputError as error:
        send(answers, ("refusal", to_stored(error.message)))
    else:
        send(answers, ("end", None))


def _restrain(memory: int | None) -> None:
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetErrorMode(0x0002)  # No crash report, and no box waiting for a click.
    else:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A core dump would hold the records.
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if memory and (soft == resource.RLIM_INFINITY or memory < soft):
            resource.setrlimit(resource.RLIMIT_AS, (memory, hard))


if __name__ == "__main__":
    gc.disable()  # Rows hold no cycles, and searching millions of them for some is slow.
    with os.fdopen(take_over(sys.stdout.fileno()), "wb") as private_output:
        _serve(sys.stdin.buffer, private_output)
