"""Ctrl-C that lands where Python cannot raise it, such as in one of the compiler's callbacks."""

import _thread
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_RETRY_SECONDS = 0.05  # by then the callback has returned


@contextmanager
def interrupts_kept() -> Iterator[None]:
    """A lost interrupt is sent again. An error that follows from the broken callback stands for it, too."""
    previous, retries = sys.unraisablehook, []

    def retry(lost: Any) -> None:
        if lost.exc_type is not KeyboardInterrupt:
            previous(lost)
            return
        retries.append(threading.Timer(_RETRY_SECONDS, _thread.interrupt_main))
        retries[-1].start()

    sys.unraisablehook = retry
    try:
        yield
    except Exception:
        if retries:
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.unraisablehook = previous
        for timer in retries:
            timer.cancel()
