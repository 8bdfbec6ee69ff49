"""Exponential backoff."""

from rangr.base import backoff


def test_the_wait_doubles_up_to_the_longest_however_many_attempts_there_were():
    assert [backoff.delay(1.5, attempts, 10) for attempts in (0, 1, 2, 3, 10**6)] == [1.5, 3, 6, 10, 10]
