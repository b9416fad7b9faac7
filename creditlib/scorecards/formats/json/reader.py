"""Opening a saved scorecard. The file is data: nothing in it is ever run."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...._errors import InputError
from ...._files import as_path
from ...._inputs.ranges import Range
from ...binning.bins import MISSING, Groups, Intervals
from ...binning.woe import Binning
from ...reference import Performance, Reference
from ...scorecard import Scorecard
from ..record import bin_rows, fingerprint
from .writer import FORMAT, VERSION

CURE = "Restore the file from a copy, or fit and save the scorecard again."
#: The largest file that is opened. A scorecard with 100,000 categories has a few million bytes.
MAX_BYTES = 250_000_000


class _Inconsistent(ValueError):
    """One part of the file contradicts another."""


def _contents(file: Path) -> bytes:
    name = repr(str(file))
    try:
        if (size := file.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"{name} is too large for a scorecard: it has {size:,} bytes, and the limit is "
                f"{MAX_BYTES:,}. Give the .json file of a scorecard."
            )
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check the path.") from error


def _parsed(file: Path) -> dict[str, Any]:
    """The file's JSON, if it is a scorecard's and of a version that this release reads."""
    name, raw = repr(str(file)), _contents(file)
    try:
        saved = json.loads(raw)
    except (ValueError, RecursionError) as error:
        if raw.lstrip()[:1] in (b"", b"{") or FORMAT.encode() in raw:
            raise InputError(f"{name} is cut off or damaged ({error}). {CURE}") from error
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        pickled = " It is a pickle, which only pickle.load opens." if raw[:1] == b"\x80" else ""
        raise InputError(f"{name} holds no saved scorecard.{pickled} Give a scorecard's JSON file.")
    if saved.get("version") != VERSION:
        raise InputError(
            f"{name} is in version {saved.get('version')!r} of the format, and this release reads "
            f"version {VERSION}. Upgrade creditlib."
        )
    return saved


def _groups(feature: dict[str, Any]) -> Groups:
    """A last row without loans shows that the missing values joined the group that holds null."""
    groups, missing_in = list(map(tuple, feature["groups"])), None
    if feature["bins"][-1]["loans"] == 0:
        missing_in = [None in group for group in groups].index(True)
        groups[missing_in] = tuple(level for level in groups[missing_in] if level is not None)
    return Groups(tuple(groups), feature["type"] == "grade", missing_in)


def _bins(feature: dict[str, Any]) -> Intervals | Groups:
    """A feature's ordinary bins, each of which must have its row."""
    bins: Intervals | Groups
    if feature["type"] == "number":
        bins = Intervals(tuple(map(float, feature["edges"])))
        if not (np.diff(bins.edges) > 0).all():
            raise _Inconsistent(f"the edges of {feature['name']!r} do not rise")
    else:
        bins = _groups(feature)
    labels, size = [row["label"] for row in feature["bins"]], len(bins.labels())
    size += len(feature["special"])
    if len(labels) < size or labels[size:] not in ([], [MISSING]):
        raise _Inconsistent(f"the bins of {feature['name']!r} do not match its edges or groups")
    return bins


def _binning(feature: dict[str, Any]) -> Binning:
    bins, search, limits = _bins(feature), feature["search"], feature.get("range")
    rows = pd.DataFrame(feature["bins"]).set_index("label").rename_axis("bin")
    if isinstance(bins, Groups) and bins.missing_in is not None:
        rows = rows.iloc[:-1]
    table = pd.DataFrame(
        {
            "loans": rows.loans,
            "share": rows.loans / rows.loans.sum(),
            "defaults": rows.defaults,
            "bad_rate": rows.defaults / rows.loans,
            "woe": rows.woe.astype(float),
            "iv": rows.iv.astype(float),
            "corrected": (rows.defaults == 0) | (rows.defaults == rows.loans),
        }
    )
    return Binning(
        str(feature["name"]),
        table,
        float(table.iv.to_numpy().sum()),
        search["higher"],
        bins,
        feature["unseen"],
        search["min_share"],
        _range=limits and Range(limits["low"], limits["high"], tuple(limits["sizes"])),
        _neutral=tuple(rows.index[rows.neutral]),
        shape=search["shape"],
        special=tuple(feature["special"]),
        _unmet=tuple(feature["special_unseen"]),
        _hidden_turn=search["hidden_turn"],
    )


def _reference(saved: dict[str, Any] | None) -> Reference | None:
    if saved is None:
        return None
    bands = Intervals(tuple(map(float, saved["score_edges"])))
    held_out = saved["held_out"] and Performance(**saved["held_out"])
    return Reference(bands, tuple(saved["loans"]), Performance(**saved["fitted"]), held_out)


def _scorecard(saved: dict[str, Any]) -> Scorecard:
    outcome, scale, features = saved["outcome"], saved["scale"], saved["features"]
    terms, names = [saved["intercept"], *features], ["Intercept", *(f["name"] for f in features)]
    good = outcome["good_statuses"]
    card = Scorecard(
        params=pd.Series([term["coefficient"] for term in terms], names, float),
        bse=pd.Series([term["standard_error"] for term in terms], names, float),
        binnings={feature["name"]: _binning(feature) for feature in features},
        dropped={each["name"]: each["reason"] for each in saved["dropped"]},
        offset=float(scale["offset"]),
        factor=float(scale["factor"]),
        _rounded=scale["rounded"],
        outcome=outcome["column"],
        bad=tuple(outcome["bad"]) if isinstance(outcome["bad"], list) else outcome["bad"],
        weighted=outcome["weighted"],
        good=None if good is None else tuple(good),
        _bad_statuses=tuple(outcome["bad_statuses"]),
        _left_out=tuple((each["status"], each["loans"]) for each in outcome["left_out"]),
        _reference=_reference(saved["reference"]),
    )
    for feature in features:
        listed = [row["points"] for row in feature["bins"]]
        if listed != [row["points"] for row in bin_rows(card, feature["name"])]:
            raise _Inconsistent(
                f"the points of {feature['name']!r} do not follow from its weights of evidence, "
                "the coefficients and the scale"
            )
    return card


def load_scorecard(path: str | PathLike[str]) -> Scorecard:
    """Open a scorecard that :meth:`Scorecard.save` wrote.

    Parameters
    ----------
    path
        The JSON file. It is refused if it is incomplete, has been edited, or is in a later version
        of the format. Its layout does not matter, so line ends and indentation may change.

    Returns
    -------
    Scorecard
        It gives exactly the same scores as the one that was saved. Its ``binnings`` do not include
        the features that were left out.

    References
    ----------
    Section 8.6.1, "As a file".

    Examples
    --------
    >>> import tempfile
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> card = cl.scorecard(loans, default="default", features=["checking", "age"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     again = cl.load_scorecard(card.save(f"{folder}/card.json"))
    >>> again.score(loans).equals(card.score(loans))
    True
    """
    file = as_path(path)
    saved = _parsed(file)
    try:
        card = _scorecard(saved["card"])
        if fingerprint(saved["card"]) != saved["fingerprint"]:
            raise _Inconsistent("its contents do not match its fingerprint")
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = str(error) if isinstance(error, _Inconsistent) else "a value is of the wrong kind"
        cause = f"the entry {error} is missing" if isinstance(error, KeyError) else cause
        raise InputError(f"{str(file)!r} was changed after saving: {cause}. {CURE}") from error
    return card
