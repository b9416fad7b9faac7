"""Where the data sets and chapters are, in a checkout and in an installed wheel."""

from pathlib import Path


def bundled(folder: str) -> Path:
    package = Path(__file__).parents[1]
    installed = package / "_bundled" / folder
    return installed if installed.is_dir() else package.parent / folder
