"""Importing the library and computing one Gini, against importing pandas, each in a new Python."""

import subprocess
import sys
from functools import partial

from .harness import ratio

GINI = "import creditlib as cl; cl.discrimination([0, 0, 1, 0, 1], [1, 2, 3, 4, 5]).gini"


def python(code):
    subprocess.run([sys.executable, "-c", code], check=True)


def run():
    ours, theirs = partial(python, GINI), partial(python, "import pandas")
    ratio("import and one Gini / import pandas", ours, theirs, most=1.5, repeats=7)
