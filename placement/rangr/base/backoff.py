"""Exponential backoff."""


def delay(first: float, attempts: int, longest: float) -> float:
    """Returns the wait after so many earlier attempts: `first`, doubled for each, and at most `longest`."""
    return min(longest, first * 2.0 ** min(attempts, 1000))  # a larger power would overflow
