"""What the local pool and the cluster have in common."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

Call = Callable[[], Any]


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a call that killed its worker on every attempt."""

    cause: str


class Pool(Protocol):
    def run(self, calls: Sequence[Call]) -> Iterator[tuple[int, Any]]:
        """Yield each call's index and result, or `Lost`, as it finishes. Exceptions are passed on."""

    def close(self) -> None:
        """Abandon whatever is still running."""
