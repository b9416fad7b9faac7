"""A fitted scorecard, and its ways out of Python."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from .._files import destination, write_whole
from .card import Card
from .export import record


@dataclass(frozen=True, repr=False, eq=False)
class Scorecard(Card):
    """The result of :func:`scorecard`. A higher score is safer.

    ``params`` and ``bse`` are the logit's coefficients and standard errors; the latter take the
    bins and their WoE as given. ``binnings`` holds each feature's :class:`Binning`, and
    ``dropped`` says why a feature is not on the card. The score is
    ``offset + factor * ln(good : bad odds)``. Like every model, the card remembers its
    ``outcome``, the value that was ``bad``, and whether it was ``weighted``. It also remembers the
    values that were ``good``. Its tables and dicts are copies: changing one changes no score.
    """

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Save the card as readable JSON for :func:`load_scorecard`, and return the path.

        The file holds bins, points and counts, and no loan. It is written whole or not at all.
        The name must end in ``.json``; an existing file is replaced only with ``overwrite``.
        """
        file = destination(path, "scorecard", overwrite)
        write_whole({file: record.as_json(self)})
        return file

    def to_excel(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Save the card as a workbook for people to read, and return the path.

        Its sheets hold the points by feature and bin, the PD at each score, the coefficients, the
        features that were left out, every category's bin, and what the card was fitted to.
        Numbers are shown rounded but stored unrounded. There are no formulas and no loans.

        The name must end in ``.xlsx``; an existing file is replaced only with ``overwrite``.
        """
        from .export.workbook import as_workbook  # openpyxl is slow to import

        file = destination(path, "workbook", overwrite)
        write_whole({file: as_workbook(self)})
        return file

    def to_sql(self, table: str, *, dialect: str) -> str:
        """A ``SELECT`` that adds ``score`` and ``probability`` to every row of a table.

        The two come before the table's own columns, and are those of ``score`` and ``predict``.
        Where Python would refuse a row, as for a category never seen in training, both are
        ``NULL``. Each feature needs a column of its name, with numbers, text or booleans as in
        training. Python reads 'OWN' as 'own' and the text '023' as 23, and the query does not.

        Parameters
        ----------
        table
            A table or a view: ``"loans"``, or ``"risk.loans"`` with its schema. Spell it as the
            database stores it. A name that itself holds a dot goes in double quotes.
        dialect
            ``"duckdb"``, ``"mysql"`` (MariaDB), ``"postgres"``, ``"spark"`` or ``"sqlite"``, on
            which the query has been run; or ``"bigquery"``, ``"databricks"``, ``"oracle"``,
            ``"redshift"``, ``"snowflake"``, ``"trino"`` or ``"tsql"`` (SQL Server), on which it
            has not.

        Examples
        --------
        >>> import creditlib as cl
        >>> import pandas as pd
        >>> loans = pd.DataFrame({"home": ["own"] * 5 + ["rent"] * 3})
        >>> loans["default"] = [0, 0, 0, 0, 1, 0, 0, 1]
        >>> card = cl.scorecard(loans, default="default", features="home", rounded=True)
        >>> print(card.to_sql("applicants", dialect="sqlite"))
        /* creditlib scorecard ... */
        /* Spell each category as it is below. ... */
        SELECT
          1 / (1 + EXP((score - 487.1228...) / 28.8539...))
          AS probability,
          scored.*
        FROM (
          SELECT
            CASE
              WHEN t."home" IS NULL THEN NULL
              WHEN t."home" = 'own' THEN 527
              WHEN t."home" = 'rent' THEN 507
              ELSE NULL
            END
            AS score,
            t.*
          FROM "applicants" AS t
        ) scored
        """
        from .export.sql import query  # sqlglot is slow to import

        return query(self, table, dialect)
