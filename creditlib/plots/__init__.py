"""Every figure of the book. Each function draws on ``ax``, or on a new figure, and returns it."""

from .quality import bells, cap, chi_square, confusion, indexes, ks, lorenz, qlift, roc
from .style import BAD, GOOD, GREY, panels, percent

__all__ = [
    "BAD",
    "GOOD",
    "GREY",
    "bells",
    "cap",
    "chi_square",
    "confusion",
    "indexes",
    "ks",
    "lorenz",
    "panels",
    "percent",
    "qlift",
    "roc",
]
