"""Calls that Ctrl-C can stop.

Python handles a signal only on its main thread, and only between calls into C. So a long call runs
on another thread, while the main one waits and is ready to cancel it.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from ._library import Handle, check, lib

TICK_SECONDS = 0.1
STOPPING_SECONDS = 5  # A call that is blocked, as on a pipe, is then left behind.


class Canceller(Handle):
    free = lib.agdmm_canceller_free


def call(is_long: bool, function: Callable[..., int], *arguments: Any) -> None:
    """The arguments must own their memory, because the call may outlive its caller."""
    if is_long and threading.current_thread() is threading.main_thread():
        call_on_thread(function, arguments)
    else:
        check(function(*arguments))


def call_on_thread(function: Callable[..., int], arguments: tuple[Any, ...],
                   tick: Callable[[], None] = lambda: None,
                   stop: Callable[[], None] = lambda: None) -> None:
    """Calls `tick` while it waits. After any exception on this thread, it also calls `stop`."""
    canceller = Canceller()
    failures: list[Exception] = []
    ended = threading.Event()

    def run() -> None:
        lib.agdmm_canceller_attach(canceller)
        try:
            check(function(*arguments))
        except Exception as failure:
            failures.append(failure)
        lib.agdmm_canceller_attach(None)
        ended.set()

    check(lib.agdmm_canceller_new(canceller))
    try:
        threading.Thread(target=run, name="agdmm", daemon=True).start()
        while not ended.wait(TICK_SECONDS):
            tick()
    except BaseException:
        stop()
        lib.agdmm_canceller_cancel(canceller)
        ended.wait(STOPPING_SECONDS)
        raise
    tick()
    if failures:
        raise failures.pop()
