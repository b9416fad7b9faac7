"""The module names under which version 0.1 pickled a scorecard.

A pickle names the module of each class that it holds, and imports that module when it is opened.
These modules no longer exist. So each gets an empty substitute, which imports the class from its
present place when the pickle asks for it.
"""

import sys
from importlib import import_module
from types import ModuleType

#: For each old module, its classes and the modules that hold them now.
MOVED = {
    "_spread": {"Range": "_inputs.ranges"},
    "practice": {},
    "practice.bins": {"Groups": "scorecards.binning.bins", "Intervals": "scorecards.binning.bins"},
    "practice.evidence": {"Binning": "scorecards.binning.woe"},
    "practice.points": {"Scorecard": "scorecards.scorecard"},
    "practice.reference": {
        "Performance": "scorecards.reference",
        "Reference": "scorecards.reference",
    },
    "production": {},
    "production.classifier": {"ScorecardClassifier": "scorecards.classifier"},
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> type:
        classes = MOVED[self.__name__.removeprefix("creditlib.")]
        if name not in classes:
            raise AttributeError(f"{self.__name__} exists only to open old pickles.")
        return getattr(import_module(f"creditlib.{classes[name]}"), name)


def register() -> None:
    """Make the old modules importable, without importing anything yet."""
    for old in MOVED:
        sys.modules[f"creditlib.{old}"] = _OldModule(f"creditlib.{old}")
