"""Four sets of real loans. Each call returns a new table with a 0/1 column ``default``."""

from pathlib import Path

import pandas as pd

from .resources import bundled

__all__ = ["card_clients", "consumer_loans", "german", "lending_club", "sample_file"]


def _load(name: str) -> pd.DataFrame:
    return pd.read_csv(bundled("data") / f"{name}.csv")


def german() -> pd.DataFrame:
    """1,000 loans of a German bank (Hofmann), with the labels as corrected by Grömping.

    Defaults were oversampled: 30% is not the bank's default rate.

    Returns
    -------
    DataFrame
        A new table with one row for each loan. ``default`` is 1 for a bad loan, else 0.

    References
    ----------
    Section 0.5, "The four data sets".

    Hofmann (1994), *Statlog (German Credit Data)*.

    Grömping (2019), *South German Credit Data: Correcting a Widely Used Data Set*.

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.german()
    >>> len(loans), int(loans.default.sum())
    (1000, 300)
    >>> loans.groupby("default").duration.mean().round(1).to_dict()  # in months
    {0: 19.2, 1: 24.9}
    """
    return _load("german")


def consumer_loans() -> pd.DataFrame:
    """4,454 consumer loans (Belanche), 1,254 of them bad. Six columns have missing values.

    Returns
    -------
    DataFrame
        A new table with one row for each loan. ``default`` is 1 for a bad loan, else 0.

    References
    ----------
    Section 0.5, "The four data sets".

    Examples
    --------
    >>> import creditlib as cl
    >>> loans = cl.datasets.consumer_loans()
    >>> len(loans), int(loans.default.sum())
    (4454, 1254)
    >>> loans.columns[loans.isna().any()].tolist()
    ['home', 'marital', 'job', 'income', 'assets', 'debt']
    """
    return _load("consumer_loans")


def lending_club() -> pd.DataFrame:
    """9,857 Lending Club loans of early 2016, 517 of them bad.

    ``grade`` and ``sub_grade`` are ordered from safest to riskiest, so either serves as a score.

    Returns
    -------
    DataFrame
        A new table with one row for each loan. ``default`` is 1 for a bad loan, else 0.

    References
    ----------
    Section 0.5, "The four data sets".

    Examples
    --------
    The bad rate rises from grade to grade:

    >>> import creditlib as cl
    >>> loans = cl.datasets.lending_club()
    >>> rates = loans.groupby("grade", observed=True).default.mean()
    >>> rates.round(2).to_dict()
    {'A': 0.01, 'B': 0.03, 'C': 0.06, 'D': 0.1, 'E': 0.12, 'F': 0.18, 'G': 0.28}
    """
    loans = _load("lending_club")
    for name in ("grade", "sub_grade"):
        loans[name] = pd.Categorical(loans[name], ordered=True)
    return loans


def card_clients() -> pd.DataFrame:
    """30,000 credit-card clients in Taiwan (Yeh and Lien), 6,636 of them bad.

    In ``status_1`` to ``status_6``, and likewise in the bills and payments, the number counts
    months back: 1 is September 2005, the latest, and 6 is April. ``status_1`` is coded unlike the
    other months. ``id`` numbers the clients, and is not a predictor.

    Returns
    -------
    DataFrame
        A new table with one row for each client. ``default`` is 1 for a client who defaulted, and
        0 for any other.

    References
    ----------
    Section 0.5, "The four data sets".

    Examples
    --------
    >>> import creditlib as cl
    >>> clients = cl.datasets.card_clients()
    >>> len(clients), int(clients.default.sum())
    (30000, 6636)
    >>> clients.groupby("sex").default.mean().round(2).to_dict()
    {'female': 0.21, 'male': 0.24}
    """
    return _load("card_clients")


def sample_file() -> Path:
    """The path of a spreadsheet export to practise on: the consumer loans with two models' PDs.

    Returns
    -------
    Path
        A CSV file that is installed with the library, to be read with :func:`creditlib.read_loans`.

    References
    ----------
    Section 7.2, "Reading the file".

    Examples
    --------
    >>> import creditlib as cl
    >>> path = cl.datasets.sample_file()
    >>> path.name, len(cl.read_loans(path))
    ('sample_export.csv', 4454)
    """
    return bundled("data") / "sample_export.csv"
