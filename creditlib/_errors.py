"""The library's errors and its one warning."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the cure."""


class FitError(InputError):
    """The data have no finite estimate under this model, or the iteration did not find one."""


class CreditWarning(UserWarning):
    """A result was computed, but needs care. The message says why."""


def warn(message: str) -> None:
    """Issue a :class:`CreditWarning` that points at the caller's line, not at ours."""
    package = str(Path(__file__).parent)
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, CreditWarning, stacklevel=level)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect the messages of our warnings, listed when the block ends. Issue all others."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CreditWarning)
        yield messages
    for warning in caught:
        if issubclass(warning.category, CreditWarning):
            messages.append(str(warning.message))
        else:
            warnings.warn(warning.message, stacklevel=3)


def listing(values: Iterable[object], most: int = 6) -> str:
    """Quote the first few values for a message."""
    shown = [repr(str(value)) if isinstance(value, str) else str(value) for value in values]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest
