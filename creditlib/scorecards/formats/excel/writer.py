"""A scorecard as a workbook: what each of its sheets says."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook

from ...._files import written_by
from ...._inputs.categories import UNSEEN
from ...._results import notes_of
from ...binning.bins import Groups
from ...binning.labels import MISSING, category_names, code_label
from ...binning.woe import Binning, lookup_of, neutral_of
from ...scorecard import Scorecard, is_rounded, points_by_bin, reference_of, title_of
from ..record import fingerprint, record
from .packing import packed
from .sheet import Heading, Sheet

#: A longer name of a group is shortened. Its members are all on the sheet of categories.
LONGEST_LABEL = 150


def _points_format(card: Scorecard) -> str:
    return "0" if is_rounded(card) else "0.00"


def _shown(label: str) -> str:
    """A label that can be seen even if it is empty, or has spaces at its ends."""
    return label if label and label == label.strip() else f'"{label}"'


def _names(binning: Binning) -> dict[Any, str]:
    """Each category as the workbook shows it."""
    names = category_names(lookup_of(binning).categories, binning.special)
    return {category: _shown(name) for category, name in names.items()}


def _labels(binning: Binning) -> list[str]:
    """The table's labels, with each list of categories spelled as on the sheet of categories."""
    labels, bins = list(binning.table.index), lookup_of(binning).bins
    if isinstance(bins, Groups):
        names = _names(binning)
        for at, group in enumerate(bins.groups):
            if len(group) == 1 or "; " in labels[at]:  # so it is not a range of grades
                members = [names[level] for level in group if level in names]
                labels[at] = "; ".join(members + [MISSING] * (at == bins.missing_in))
    return [
        f"{label[:LONGEST_LABEL]}… (in full under Categories)"
        if len(label) > LONGEST_LABEL
        else _shown(label)
        for label in labels
    ]


def _unseen(binning: Binning) -> list[str]:
    """The values that have no bin."""
    lookup = lookup_of(binning)
    return [
        *map(code_label, lookup.unseen_codes),
        *([MISSING] if lookup.missing_row == UNSEEN else []),
        *([] if binning.groups is None else ["(any other category)"]),
    ]


def _rows_of_points(card: Scorecard, name: str) -> Iterator[list[Any]]:
    binning, points = card.binnings[name], points_by_bin(card, name)
    labels = _labels(binning)
    for at, row in enumerate(binning.table.itertuples()):
        note = "One class only: half a loan added" if row.corrected else None
        note = "Too few loans: neutral" if row.Index in neutral_of(binning) else note
        evidence = [row.loans, row.share, row.defaults, row.bad_rate, row.woe]
        yield [str(name), at + 1, labels[at], points[at], *evidence, note]
    for label in _unseen(binning):
        if lookup_of(binning).unseen == "neutral":
            given, woe, note = points[UNSEEN], 0, "Never seen in training: neutral"
        else:
            given, woe, note = "no score", None, "Never seen in training: refused"
        yield [str(name), None, label, given, None, None, None, None, woe, note]


def _points(workbook: Workbook, card: Scorecard) -> None:
    counts = card.binnings[card.features[0]].table["loans"]
    count_format = "#,##0.0" if (counts % 1).any() else "#,##0"
    notes = [
        "Take one row for each feature, and add up the points. A higher score is safer.",
        "A value on an edge belongs to the bin above it. A special code has its own row.",
    ]
    headings = [
        Heading("Feature", 22),
        Heading("Bin", 5, "0"),
        Heading("Values", 44),
        Heading("Points", 10, _points_format(card), bold=True),
        Heading("Loans", 11, count_format),
        Heading("Share", 8, "0.0%"),
        Heading("Defaults", 10, count_format),
        Heading("Bad rate", 10, "0.00%"),
        Heading("WoE", 9, "0.000"),
        Heading("Note", 34),
    ]
    sheet = Sheet(workbook, "Points", title_of(card), notes, headings)
    for name in card.features:
        sheet.add_block(_rows_of_points(card, name))


def _score_range(card: Scorecard) -> tuple[float, float]:
    """The lowest and the highest score that the scorecard can give."""
    possible = []
    for name in card.features:
        binning, points = card.binnings[name], points_by_bin(card, name)
        scores_unseen = lookup_of(binning).unseen == "neutral" and _unseen(binning)
        possible.append(points if scores_unseen else points[:-1])
    return sum(map(min, possible)), sum(map(max, possible))


def _round_scores(low: float, high: float) -> list[float]:
    """About 15 to 30 scores that cover a range, in steps of 1, 2 or 5 times a power of ten."""
    least = (high - low) / 30 or 1
    power = 10.0 ** np.floor(np.log10(least))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= least)
    multiples = np.arange(np.floor(low / step), np.ceil(high / step) + 1)
    return [float(f"{score:.12g}") for score in multiples * step]


def _scale(workbook: Workbook, card: Scorecard) -> None:
    notes = [
        "PD = 1 / (1 + exp((score - offset) / factor))",
        f"The offset is {card.offset:.4f} and the factor {card.factor:.4f}; About has every digit.",
    ]
    headings = [
        Heading("Score", 14, "General", bold=True),
        Heading("PD", 22, "0.000%"),
        Heading("Good loans for each bad one", 32, "#,##0.00"),
    ]
    scores = np.array(_round_scores(*_score_range(card)))
    with np.errstate(over="ignore"):
        odds = np.exp((scores - card.offset) / card.factor)
    sheet = Sheet(workbook, "Scale", "From score to probability of default (PD)", notes, headings)
    sheet.add_block(zip(scores, card.to_probability(scores), odds, strict=True))


def _coefficients(workbook: Workbook, card: Scorecard) -> None:
    notes = [
        "logit(PD) = intercept + the sum of coefficient × WoE, so a feature's should be negative.",
        "The standard errors take the bins and their WoE as given.",
    ]
    headings = [
        Heading("Term", 28),
        Heading("Coefficient", 13, "0.0000"),
        Heading("Standard error", 16, "0.0000"),
        Heading("Information value", 19, "0.0000"),
        Heading("Fewest points", 15, _points_format(card)),
        Heading("Most points", 14, _points_format(card)),
    ]
    sheet = Sheet(workbook, "Coefficients", "The logit behind the points", notes, headings)
    rows = [["Intercept", card.params.iloc[0], card.bse.iloc[0], None, None, None]]
    for name in card.features:
        value, points = card.binnings[name].information_value, points_by_bin(card, name)[:-1]
        rows.append([str(name), card.params[name], card.bse[name], value, min(points), max(points)])
    sheet.add_block(rows)


def _categories(workbook: Workbook, card: Scorecard) -> None:
    notes = [
        "Letter case and extra spaces do not count, unless two categories here differ only so.",
        "Quotes mark a category that could be misread, such as one with a semicolon.",
    ]
    headings = [
        Heading("Feature", 24),
        Heading("Category", 56),
        Heading("Bin", 6, "0"),
        Heading("Points", 10, _points_format(card), bold=True),
    ]
    sheet = Sheet(workbook, "Categories", "The bin of every category", notes, headings)
    for name in card.categorical:
        binning, points = card.binnings[name], points_by_bin(card, name)
        names = _names(binning)
        rows = lookup_of(binning).locate(pd.Series(list(names), dtype=object))
        sheet.add_block(
            [str(name), shown, at + 1, points[at]]
            for shown, at in zip(names.values(), rows, strict=True)
            if at != UNSEEN
        )


def _left_out(workbook: Workbook, card: Scorecard) -> None:
    headings = [Heading("Feature", 26), Heading("Reason", 76)]
    sheet = Sheet(workbook, "Left out", "Features that are not on the card", [], headings)
    for name, reason in card.dropped.items():
        sheet.add_block([[str(name), reason]])


def _outcome(outcome: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    if outcome["column"] is None:  # A scorecard from the first release.
        yield "Outcome column", "not recorded"
        return
    yield "Outcome column", str(outcome["column"])
    yield from (("Bad if it is", _shown(str(status))) for status in outcome["bad_statuses"])
    yield from (("Good if it is", _shown(str(status))) for status in outcome["good_statuses"] or ())
    for each in outcome["left_out"]:
        yield "Left out if it is", f"{_shown(str(each['status']))} (loans: {each['loans']:,.0f})"
    yield "Loans were weighted", "yes" if outcome["weighted"] else "no"


def _sample(card: Scorecard) -> Iterator[tuple[str, Any]]:
    table = card.binnings[card.features[0]].table
    yield "Loans", table["loans"].sum()
    yield "Defaults", table["defaults"].sum()
    if reference := reference_of(card):
        yield "Gini on these loans", reference.fitted.gini
        if reference.held_out:
            yield "Gini on held-out loans", reference.held_out.gini


def _about(workbook: Workbook, card: Scorecard) -> None:
    headings = [Heading("Item", 28), Heading("Value", 74)]
    sheet = Sheet(workbook, "About", "About this card", [], headings)
    fields = record(card, strict=False)
    sheet.add_block([("Fingerprint", fingerprint(fields)), ("Written by", written_by())])
    sheet.add_block(_outcome(fields["outcome"]))
    sheet.add_block(_sample(card))
    lowest, highest = _score_range(card)
    scale = {
        "Offset": card.offset,
        "Factor": card.factor,
        "Points that double the odds": card.factor * np.log(2),
        "Points are whole numbers": "yes" if is_rounded(card) else "no",
        "Lowest possible score": lowest,
        "Highest possible score": highest,
    }
    sheet.add_block(scale.items())
    # The first notes are on the features and the loans that were left out, which are above.
    for note in notes_of(card)[len(card.dropped) + bool(fields["outcome"]["left_out"]) :]:
        sheet.add_block([("Note", note)])


def as_workbook(card: Scorecard) -> bytes:
    """The contents of the workbook's file."""
    workbook = Workbook()
    workbook.remove(workbook.active)
    workbook.properties.creator, workbook.properties.title = written_by(), "Scorecard"
    _points(workbook, card)
    _scale(workbook, card)
    _coefficients(workbook, card)
    if card.categorical:
        _categories(workbook, card)
    if card.dropped:
        _left_out(workbook, card)
    _about(workbook, card)
    return packed(workbook)
