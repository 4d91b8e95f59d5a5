"""Sets of small numbers as the bits of an integer."""

from collections.abc import Iterator


def members(mask: int) -> Iterator[int]:
    """The highest first."""
    while mask:
        yield (member := mask.bit_length() - 1)
        mask ^= 1 << member


def lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def masks_in(packed: bytes, bits: int) -> list[int]:
    """Of rows of so many bits, each padded to whole 64-bit words."""
    length = 8 * max(1, -(-bits // 64))
    return [int.from_bytes(packed[first : first + length], "little") for first in range(0, len(packed), length)]
