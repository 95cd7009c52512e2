"""Processes on this machine, which end with their parent and leave Ctrl-C to it."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from ppmp_bringup.tether import die_with_parent


class Workers(ProcessPoolExecutor):
    """Their jobs are all ours, so they never run the user's script, which then needs no guard."""

    def __init__(self, jobs: int | None) -> None:
        self._others = set(multiprocessing.active_children())
        context = multiprocessing.get_context("spawn")
        count = jobs or len(os.sched_getaffinity(0))
        super().__init__(count, context, die_with_parent, (os.getpid(),))

    def submit(self, job: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            with _ctrl_c_deferred():  # a worker inherits that, so it never reaches them
                return super().submit(job, *arguments, **options)
        finally:
            sys.modules["__main__"] = script

    def __exit__(self, kind: type[BaseException] | None, *exception: object) -> None:
        # A second Ctrl-C would cut the shutdown short, and the workers would wait for ever.
        with _ctrl_c_deferred():
            for worker in set(multiprocessing.active_children()) - self._others if kind else ():
                worker.terminate()
            self.shutdown(cancel_futures=True)


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
