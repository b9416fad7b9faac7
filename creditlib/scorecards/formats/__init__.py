"""The formats in which a scorecard is saved or exported, with one folder for each.

To add a format:

1. Add a package with a ``writer.py``. Its function takes a ``Scorecard`` and returns the bytes of
   the file. In ``record.py``, ``record(card, strict=False)`` gives the scorecard as plain values,
   and ``fingerprint`` identifies it.
2. Add an entry to ``FORMATS``, under the folder's name. ``creditlib build`` then has a flag for it.
3. Add a method to ``Scorecard`` that calls ``save``, as ``to_excel`` does. A format with
   ``options`` calls ``contents``, as ``to_sql`` does.
"""

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from ..._files import destination, write_whole


class Format(NamedTuple):
    #: The function in the folder's writer.py.
    function: str
    #: What messages call the file, and how its name must end.
    kind: str
    ending: str
    #: The flag of ``creditlib build`` that names the file.
    flag: str
    #: The function's further arguments, with their help. Each is a flag too.
    options: dict[str, str] = {}


_SQL_OPTIONS = {
    "table": "the table that the query is to score",
    "dialect": "such as postgres, spark, duckdb or sqlite",
}
FORMATS = {
    "json": Format("as_json", "scorecard", ".json", "output"),
    "excel": Format("as_workbook", "workbook", ".xlsx", "workbook"),
    "sql": Format("as_query", "query", ".sql", "sql", _SQL_OPTIONS),
}


def contents(card: object, name: str, **options: str) -> bytes:
    """A scorecard's file in one format. The writers are imported late, because some are slow."""
    writer = import_module(f".{name}.writer", __name__)
    return getattr(writer, FORMATS[name].function)(card, **options)


def save(card: object, name: str, path: str | PathLike[str], overwrite: bool) -> Path:
    """Write a scorecard's file in one format."""
    file = destination(path, FORMATS[name].kind, overwrite, FORMATS[name].ending)
    write_whole({file: contents(card, name)})
    return file
