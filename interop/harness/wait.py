"""Waiting for something that another process does."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

TIMEOUT = 20.0
_POLL = 0.05


def wait_until(probe: Callable[[], T], what: str, timeout: float = TIMEOUT) -> T:
    """Return the probe's first true result."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout
    while not (result := probe()):
        assert time.monotonic() < deadline, f"waited {timeout:g} s for {what}"
        time.sleep(_POLL)
    return result


def wait_equal(probe: Callable[[], object], want: object, timeout: float = TIMEOUT) -> None:
    """Wait for the probe to return want. A failure shows what it returned last."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout
    while (got := probe()) != want and time.monotonic() < deadline:
        time.sleep(_POLL)
    assert got == want
