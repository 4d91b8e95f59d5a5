"""How a long loop learns that its job must end."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

T = TypeVar("T")
Check = Callable[[], object]  # raises if the job must end
Tick = Callable[[float], object]  # the same, and it is told the fraction of the call that is done

_ITEMS_BETWEEN_CHECKS = 1024  # a few milliseconds of Python


def stopping_by(check: Check) -> Callable[[], bool]:
    """As the kernel's `should_stop`, which passes on what the check raises."""

    def should_stop() -> bool:
        check()
        return False

    return should_stop


def checked(items: Iterable[T], check: Check) -> Iterator[T]:
    """The same items, with a check now and then. It reads a little ahead."""

    def batches(rest: Iterator[T]) -> Iterator[list[T]]:
        while batch := list(islice(rest, _ITEMS_BETWEEN_CHECKS)):
            check()
            yield batch

    return chain.from_iterable(batches(iter(items)))
