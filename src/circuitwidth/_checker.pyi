from collections.abc import Sequence

MOST_SYMBOLS: int

class Question:
    def __init__(
        self, links: Sequence[Sequence[int]], others: Sequence[Sequence[int]], width: int, given: Sequence[int], /
    ) -> None: ...
    def check(self, piece: bytes, /) -> tuple[list[int], list[list[int]]]: ...
    def stop(self) -> None: ...
