"""Stop, and say why, unless every pin of requirements.txt has a ready build for this Python.

Otherwise pip tries to compile NumPy or SciPy, and fails minutes later with a compiler's error.
This file must itself run on a Python as old as 3.6.
"""

import platform
import sys
import sysconfig

OLDEST, NEWEST = (3, 11, 5), (3, 14)
#: What sysconfig calls the platforms, with a Mac's version left out.
SERVED = ("linux-x86_64", "linux-aarch64", "macosx-arm64", "win-amd64")
OLDEST_GLIBC = (2, 28)

ANOTHER_PYTHON = """\
The pinned packages need the standard build of CPython, from 3.11.5 to 3.14. Name one:
    make book PYTHON=python3.13     (on Windows, put -3.13 after py)
"""
ANOTHER_MACHINE = """\
The pinned packages need Linux with glibc 2.28 or later, a Mac with Apple silicon, or Windows on
64-bit Intel or AMD.
"""
UNPINNED = """\
Or, with any Python from 3.11, let pip choose the versions. These have not been tested together:
    make book REQUIREMENTS='-e ".[dev]"'     (without make: pip install -e ".[dev]")
The library and the notebooks need less: pip install ".[lab]"
"""


def obstacle(version: tuple, is_standard: bool, machine: str, glibc: tuple) -> str:
    """Why the pins do not serve such a Python, or nothing if they do."""
    if not is_standard or version < OLDEST or version[:2] > NEWEST:
        return ANOTHER_PYTHON + UNPINNED
    if machine not in SERVED or (machine.startswith("linux") and glibc < OLDEST_GLIBC):
        return ANOTHER_MACHINE + UNPINNED
    return ""


def main() -> None:
    is_mac = sys.platform == "darwin"
    machine = "macosx-" + platform.machine() if is_mac else sysconfig.get_platform()
    library, number = platform.libc_ver()
    glibc = tuple(map(int, number.split(".")[:2])) if library == "glibc" else ()
    is_standard = sys.implementation.name == "cpython"
    is_standard &= not sysconfig.get_config_var("Py_GIL_DISABLED")
    reason = obstacle(sys.version_info[:3], is_standard, machine, glibc)
    if reason:
        sys.exit(f"This is Python {platform.python_version()} on {machine}.\n{reason}".strip())


if __name__ == "__main__":
    main()
