"""Refuse a simulation that the computer's memory cannot hold, before it starts."""

import os
import sys
from contextlib import suppress
from typing import Any

import numpy as np

from .._errors import InputError
from . import checks as check


def _installed() -> int:
    """The computer's memory in bytes. Windows does not report it in this way."""
    with suppress(AttributeError, ValueError, OSError):
        if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            return pages * os.sysconf("SC_PAGE_SIZE")
    return sys.maxsize


def _fits(size: int) -> bool:
    """Linux and macOS may grant more memory than they have, and end the program that uses it."""
    if size > _installed():
        return False
    try:
        np.empty(size, np.uint8)
    except (MemoryError, ValueError):
        return False
    return True


def count_in_memory(value: Any, name: str, least: int = 1, *, floats: int) -> int:
    """Return a number of draws, each of which needs memory for at least this many ``floats``."""
    draws = check.count(value, name, least)
    size = 8 * floats * draws
    if not _fits(size):
        raise InputError(
            f"{name} is {draws:,}, which needs at least {size / 1e9:,.1f} GB of memory. "
            "This computer has too little for that. Give a smaller number."
        )
    return draws
