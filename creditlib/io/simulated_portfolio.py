"""A simulated file of dated loans, with the faults of a real export and with known true PDs."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from .._inputs import checks as check
from .._inputs.checks import Array
from .._inputs.dates import read_dates
from .._inputs.memory import count_in_memory

#: What each branch adds to the log-odds of default. Its number is only a label.
BRANCHES = {1: -0.3, 2: 0.45, 3: -0.1, 4: 0.35, 5: -0.45, 6: 0.05}
HOMES = {"owner": -0.3, "family": 0.0, "tenant": 0.25}
#: The bureau's codes for a borrower whom it does not know, and for one who has frozen the file.
NO_RECORD, FROZEN = -9, -8
#: The Gini of the true PDs is about 0.55, and about a tenth of the loans default.
INTERCEPT = -2.95


def _applicants(rng: np.random.Generator, loans: int, shift: float) -> pd.DataFrame:
    """What is known on the day of the application. ``shift`` lowers the mean creditworthiness."""
    creditworthiness = rng.normal(-shift, 1, loans)

    def correlated(correlation: float) -> Array:
        return correlation * creditworthiness + np.sqrt(1 - correlation**2) * rng.normal(size=loans)

    income = np.exp(7.9 + 0.4 * correlated(0.4))
    bureau = (640 + 60 * correlated(0.9)).round()
    unknown = rng.random(loans)
    bureau_score = np.select([unknown < 0.06, unknown < 0.09], [NO_RECORD, FROZEN], bureau)
    return pd.DataFrame(
        {
            "branch": rng.choice(list(BRANCHES), loans),
            "home": np.array(list(HOMES))[np.digitize(-correlated(0.4), [-0.3, 0.2])],
            "age": np.clip(41 + 11 * correlated(0.3), 18, 80).round(),
            "income": income.round(-1),
            "net_income": (0.7 * income * np.exp(rng.normal(0, 0.05, loans))).round(-1),
            "bureau_score": bureau_score,
            "card_use": (100 * rng.beta(1.1, 1.1, loans)).round(),
            "children": rng.poisson(1, loans),
        }
    )


def _log_odds(applicants: pd.DataFrame, decay: float) -> Array:
    """The true model. Credit card use has a U-shaped effect; age and children have none."""
    score = applicants.bureau_score
    bureau = np.select([score == NO_RECORD, score == FROZEN], [0.9, -0.9], (640 - score) / 75)
    return np.asarray(
        INTERCEPT
        + (1 - decay) * bureau
        + 0.25 * decay  # so that a useless bureau leaves the bad rate about where it was
        - 0.8 * (np.log(applicants.income) - 7.9)
        + 5 * (applicants.card_use / 100 - 0.45) ** 2
        + applicants.branch.map(BRANCHES)
        + applicants.home.map(HOMES)
    )


def _statuses(rng: np.random.Generator, is_bad: Array) -> Array:
    """A few loans of either kind were sold or cancelled before their outcome was known."""
    bad = rng.choice(["Charged Off", "Default"], len(is_bad), p=[0.8, 0.2])
    unknown = rng.choice(["", "Sold", "Cancelled"], len(is_bad), p=[0.95, 0.03, 0.02])
    return np.where(unknown != "", unknown, np.where(is_bad, bad, "Fully Paid"))


def simulate_portfolio(
    loans: int = 20_000,
    *,
    start: Any = "2021-01",
    months: int = 24,
    shift: float = 0,
    decay: float = 0,
    downturn: float = 0,
    seed: int | None = None,
) -> pd.DataFrame:
    """Simulate a lender's export of one-year loans that have all ended.

    Parameters
    ----------
    loans, start, months
        How many loans are granted, from which month on, and over how many months.
    shift
        How much less creditworthy the applicants are, in standard deviations. Each one's risk,
        given the columns, stays the same.
    decay
        The share of its effect on risk that the bureau's score has lost, from 0 to 1.
    downturn
        What is added to everybody's log-odds of default.
    seed
        The same seed gives the same random draws, whatever ``shift``, ``decay`` and ``downturn``
        are.

    Returns
    -------
    DataFrame
        One row for each loan, with what real exports have: an identifier, dates as text, five
        statuses, special codes (``bureau_score``), categories written as numbers (``branch``), a
        U-shaped effect (``card_use``), two highly correlated columns (``income``,
        ``net_income``), columns without an effect (``age``, ``children``) and data leakage
        (``recovered``). The last column, ``true_pd``, is one that no real export has.

    References
    ----------
    Section 8.2, "A first look at every column".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.simulate_portfolio(1000, seed=1)
    >>> sorted(loans.status.unique())
    ['Cancelled', 'Charged Off', 'Default', 'Fully Paid', 'Sold']
    """
    loans, rng = count_in_memory(loans, "loans", floats=10), np.random.default_rng(seed)
    month = read_dates(pd.Series([start], dtype=object), "start").days[0].astype("M8[M]")
    first, end = month.astype("M8[D]"), (month + check.count(months, "months")).astype("M8[D]")
    opened = first + np.sort(rng.random(loans) * (end - first).astype(int)).astype(int)

    applicants = _applicants(rng, loans, check.number(shift, "shift"))
    log_odds = _log_odds(applicants, check.number(decay, "decay", 0, 1))
    true_pd = expit(log_odds + check.number(downturn, "downturn"))
    status = _statuses(rng, rng.random(loans) < true_pd)
    recovered = (status == "Charged Off") * rng.gamma(2, 400, loans).round()

    applicants = applicants.astype({"age": int, "bureau_score": int, "card_use": int})
    applicants.loc[rng.random(loans) < 0.04, ["income", "net_income"]] = np.nan
    head = {"loan_id": [f"L{number:06}" for number in range(1, loans + 1)]}
    head["opened"] = pd.DatetimeIndex(opened).strftime("%d.%m.%Y").tolist()
    tail = {"recovered": recovered, "status": status, "true_pd": true_pd}
    return pd.concat([pd.DataFrame(head), applicants, pd.DataFrame(tail)], axis=1)
