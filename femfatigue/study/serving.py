"""The program of a worker process, which reads requests and writes outcomes on its standard streams."""

import gc
import os
import pickle
import sys
import threading
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

STARTED = "started"
"""Sent once the libraries are loaded, so that a time limit does not count them."""


def serve() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever gmsh or a plug-in reads or prints must not get into the two streams.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    gc.set_threshold(50_000)

    from femfatigue.analyses.running import run_table
    from femfatigue.drawing.glyphs import ignore_missing_glyphs
    from femfatigue.plugins import trusting
    from femfatigue.sharing import Memory, next_design
    from femfatigue.study.jobs import Outcome, Request

    ignore_missing_glyphs()
    memory = Memory()
    while True:
        try:
            request: Request = pickle.loads(inbox.get())
            with trusting(request.plugins, scripts=request.scripts), next_design(memory):
                _load_libraries(request.table["analysis"])
                _send(answers, STARTED)
                outcome = Outcome("ok", "", request.finish(run_table(request.table, located=request.files)))
        except Exception as error:
            if os.environ.get("FEMFATIGUE_DEBUG"):
                sys.excepthook(*sys.exc_info())
            outcome = Outcome.of_error(error)
        _send(answers, outcome)


def _send(stream: IO[bytes], message: Any) -> None:
    try:
        pickle.dump(message, stream)
        stream.flush()
    except OSError:
        os._exit(0)


def _load_libraries(analysis: str) -> None:
    from femfatigue.analyses.running import module_name

    name = module_name(analysis)
    if name not in sys.modules:
        import_module(name)
        gc.freeze()


def _listen(requests: IO[bytes], inbox: "SimpleQueue[bytes]") -> None:
    """The stream ends when the parent does, however that came about. No worker outlives it."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)
