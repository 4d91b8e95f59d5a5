"""Times and sizes as people read them."""

import math

_TIMES = (1e-3, "ms", 1000), (1, "s", 120), (60, "minutes", 120), (3600, "hours", 48), (86_400, "days", 730)
_YEAR = 365.25 * 86_400
_SIZES = "bytes", "kB", "MB", "GB", "TB", "PB", "EB"  # each is 1,024 of the one before, as in the memory limit


def duration(seconds: float) -> str:
    for unit, name, most in _TIMES:
        if seconds < most * unit:
            return f"{_rounded(max(seconds / unit, 0.01), 2)} {name}"
    years = seconds / _YEAR
    return f"{_rounded(years, 2)} years" if years < 1e5 else f"10^{math.log10(years):.0f} years"


def size(count: float) -> str:
    """Of so many bytes."""
    step = int(math.log2(max(1, count))) // 10
    return (
        f"{_rounded(count / 1024**step, 3)} {_SIZES[step]}" if step < len(_SIZES) else f"2^{math.log2(count):.0f} bytes"
    )


def _rounded(number: float, digits: int) -> str:
    return f"{float(f'{number:.{digits}g}'):,g}"
