"""A pool of worker processes on this machine.

The standard library's pools either break for good or hang when one worker dies, so each worker here has
a pipe of its own.
"""

import multiprocessing
import os
import signal
import threading
import traceback
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from deedev_cli.studies.runner.pool import Call, Lost

ATTEMPTS = 3


class LocalPool:
    """Starts workers only when there is work for them."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: list[_Worker] = []

    def run(self, calls: Sequence[Call]) -> Iterator[tuple[int, Any]]:
        waiting = deque(range(len(calls)))
        running: dict[_Worker, int] = {}
        deaths: Counter[int] = Counter()
        while waiting or running:
            self._hire(len(waiting) + len(running))
            for worker in self._workers:
                if waiting and worker not in running:
                    running[worker] = waiting.popleft()
                    worker.send(calls[running[worker]])
            ready = wait([worker.pipe for worker in running])
            for worker in [worker for worker in running if worker.pipe in ready]:
                index, result = running.pop(worker), worker.receive()
                if isinstance(result, Lost):
                    self._workers.remove(worker)
                    deaths[index] += 1
                    if deaths[index] < ATTEMPTS:
                        waiting.appendleft(index)
                        continue
                yield index, result

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()

    def _hire(self, unfinished: int) -> None:
        while len(self._workers) < min(self._jobs, unfinished):
            with _ignoring_interrupts():
                self._workers.append(_Worker())


class _Worker:
    def __init__(self) -> None:
        # A forked child would inherit the locks of the progress bar's thread.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def send(self, call: Call) -> None:
        # If the worker has died, `receive` finds that out.
        with suppress(ConnectionError):
            self.pipe.send(call)

    def receive(self) -> Any:
        try:
            result, error = self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return Lost(f"its worker died {ATTEMPTS} times, last with exit status {self._process.exitcode}")
        if error is not None:
            raise error
        return result

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """A worker started in here is deaf to Ctrl-C from its first instant, and leaves that to its parent."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _serve(pipe: Connection) -> None:
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(_attempt(pipe.recv()))


def _attempt(call: Call) -> tuple[Any, Exception | None]:
    try:
        return call(), None
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return None, error


def _exit_with_parent() -> None:
    """A parent that is killed outright cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
