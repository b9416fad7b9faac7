"""The tests of PDs when the asset correlation differs between loans."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import beta, binom, norm

import creditlib as cl
from creditlib.book.form import typed
from creditlib.cli import main

GRADES = np.geomspace(0.003, 0.2, 7)


def retail(pds):
    share = (1 - np.exp(-35 * pds)) / (1 - np.exp(-35))
    return 0.03 * share + 0.16 * (1 - share)


def conditional(pds, rho, z):
    return norm.cdf((norm.ppf(pds) - np.sqrt(rho) * z) / np.sqrt(1 - rho))


def counted(pds, rho, loans, bad):
    """A row for the bad and one for the good loans of each kind."""
    table = pd.DataFrame({"pd": np.tile(pds, 2), "rho": np.tile(rho, 2)})
    return table.assign(default=np.repeat([1, 0], len(pds)), n=np.append(bad, loans - bad))


def expected_year(z, pds=GRADES):
    """Seven grades whose defaults are just those expected of the true ``pds`` in that year."""
    bad = np.round(15_000 * conditional(pds, retail(pds), z)).astype(int)
    return counted(GRADES, retail(GRADES), 15_000, bad)


def by_grade(year, correlation):
    options = {"grades": year.pd, "weights": year.n, "correlation": correlation}
    return cl.calibration(year.default, year.pd, **options)


def as_one_group(year):
    return cl.calibration(year.default, year.pd, bins=1, weights=year.n, correlation=year.rho).table


@pytest.mark.parametrize("rho", [[0.24, 0.1, 0.03], [0.3, 0, 0], [0, 0.9, 0.01]])
@pytest.mark.parametrize("size", [1, 100, 10_000])
@pytest.mark.parametrize("rate", [0.04, 0.12])
def test_a_row_against_adaptive_integration(rho, size, rate):
    pds, rho, loans = np.array([0.01, 0.03, 0.1]), np.array(rho), size * np.array([50, 25, 25])
    bad = np.round(rate * loans)
    n, d, row = loans.sum(), bad.sum(), as_one_group(counted(pds, rho, loans, bad))
    for found, tail in [
        (row.binomial_p, lambda p: binom.sf(d - 1, n, p)),
        (row.jeffreys_p, lambda p: beta.cdf(p, d + 0.5, n - d + 0.5)),
    ]:
        exact, _ = quad(
            lambda z, tail=tail: tail(loans @ conditional(pds, rho, z) / n) * norm.pdf(z),
            -9,
            9,
            points=range(-4, 3),
            limit=200,
        )
        assert found.item() == pytest.approx(exact, rel=0.03 if rho.max() > 0.5 else 0.002)


def test_a_row_against_simulated_borrowers():
    rng, loans = np.random.default_rng(0), np.array([100, 100])
    pds, rho = np.array([0.02, 0.06]), np.array([0.3, 0])
    each = rho.repeat(100)
    assets = each**0.5 * rng.normal(size=(40_000, 1))
    assets += (1 - each) ** 0.5 * rng.normal(size=(40_000, 200))
    years = (assets < norm.ppf(pds.repeat(100))).sum(axis=1)
    for count in (8, 16, 30):
        found = as_one_group(counted(pds, rho, loans, np.array([count, 0]))).binomial_p.item()
        share = (years >= count).mean()
        assert found == pytest.approx(share, abs=0.02 * share + 3 * np.sqrt(share / 40_000))


@pytest.mark.parametrize("z", [-2.5, 1.5])
def test_a_year_changes_the_slope_and_only_the_right_correlations_allow_for_it(z):
    year = expected_year(z)
    mean, own, named = (by_grade(year, r) for r in (year.rho.mean(), year.rho, "other_retail"))
    assert mean.p_value < 1e-4 and "one correlation for all loans" in " ".join(repr(mean).split())
    assert own.hosmer_lemeshow < 0.2 and own.df == 6
    pd.testing.assert_frame_equal(own.table, named.table)
    assert own.correlation == pytest.approx(year.rho.mean())
    assert "from 3.01% to 14.7%" in " ".join(repr(own).split())
    alone = by_grade(year[year.pd == GRADES[2]], retail(GRADES[2])).table
    assert own.table.binomial_p.iloc[2] == pytest.approx(alone.binomial_p.item())


@pytest.mark.parametrize("power", [0.8, 1.25])
@pytest.mark.parametrize("z", [-1.5, 0, 1.5])
def test_no_year_excuses_a_wrong_slope(power, z):
    year = expected_year(z, 0.05 * (GRADES / 0.05) ** power)
    assert by_grade(year, "other_retail").p_value < 1e-4


def test_equal_correlations_are_one_number():
    year = expected_year(-1)
    one = by_grade(year, 0.15)
    for same in (np.full(14, 0.15), "mortgage"):
        assert repr(by_grade(year, same)) == repr(one)
    assert repr(by_grade(year, np.zeros(14))) == repr(by_grade(year, 0))
    unused = pd.concat([year.assign(rho=0.15), year[:1].assign(rho=0.5, n=0)], ignore_index=True)
    assert by_grade(unused, unused.rho).p_value == pytest.approx(one.p_value)


def test_weights_count_loans():
    year = counted(GRADES, retail(GRADES), 100, np.array([1, 0, 3, 2, 9, 12, 25]))
    rows = year.loc[year.index.repeat(year.n)].reset_index().assign(n=1)
    weighted, repeated = by_grade(year, year.rho), by_grade(rows, rows.rho)
    pd.testing.assert_frame_equal(weighted.table, repeated.table)
    assert weighted.p_value == pytest.approx(repeated.p_value, rel=1e-4)


def test_one_correlated_loan_costs_no_degree_of_freedom():
    year = counted(np.array([0.05, 0.1]), np.zeros(2), 10_000, np.array([530, 1040]))
    year.loc[4] = [0.05, 0.2, 0, 1]
    nearly, plain = by_grade(year, year.rho), by_grade(year, 0)
    assert nearly.df == plain.df == 2 and nearly.p_value == pytest.approx(plain.p_value, abs=0.02)


def test_certain_pds_and_empty_grades():
    grades = pd.Categorical(list("AABBDD"), list("ABCDE"), ordered=True)
    pds, options = [0, 0, 0.2, 0.3, 1, 1], {"grades": grades, "correlation": "corporate"}
    kept = cl.calibration([0, 0, 0, 1, 1, 1], pds, **options).table.binomial_p
    assert kept[["A", "D"]].tolist() == [1, 1] and kept[["C", "E"]].isna().all()
    refuted = cl.calibration([1, 0, 0, 1, 1, 1], pds, **options)
    assert refuted.table.binomial_p["A"] == 0 == refuted.p_value


@pytest.mark.parametrize(
    ("correlation", "message"),
    [
        ([0.1], "lengths differ"),
        ([0.1, 1], "below 1"),
        ([0.1, np.nan], "correlation.*missing"),
        ([0.1, -0.1], "correlation"),
        (pd.Series([0.1, 0.2], [1, 0]), "different orders"),
        ("retail", "'other_retail'"),
    ],
)
def test_bad_correlations(correlation, message):
    with pytest.raises(cl.InputError, match=message):
        cl.calibration(pd.Series([0, 1]), [0.1, 0.2], correlation=correlation)


def test_the_reports_name_the_cure_and_it_helps():
    then = counted(GRADES, retail(GRADES), 10**5, np.round(10**5 * GRADES).astype(int))
    then, year, flat = (
        table.assign(grade=list("ABCDEFG") * 2, region=list("NSNSNSN") * 2)
        for table in (then, expected_year(-2), expected_year(0, 0.05 * (GRADES / 0.05) ** 0.6))
    )
    card = cl.scorecard(then, default="default", features=["grade"], weights="n")
    more = {"weights": "n", "master_scale": cl.master_scale([0.01, 0.08])}
    for report in (
        lambda loans, rho: cl.validate(
            loans, default="default", score="pd", segment="region", **more, correlation=rho
        ),
        lambda loans, rho: cl.monitor(card, loans, **more, correlation=rho),
        lambda loans, rho: cl.document(card, then, loans, weights="n", correlation=rho),
    ):
        mean, named = report(year, year.rho.mean()), report(year, "other_retail")
        assert mean.checks.light["Calibration slope"] == "amber"
        assert 'correlation="other_retail"' in mean.findings["Calibration slope"]
        lights = named.checks.light[["Calibration", "Calibration slope"]]
        assert lights.tolist() == ["grey", "green"]
        assert "asset correlation for other retail loans." in named._repr_html_()
        assert report(flat, "other_retail").checks.light["Calibration slope"] in ("amber", "red")
        with pytest.raises(cl.InputError, match="takes no column"):
            report(year, year.rho)
    assert typed("correlation", " corporate") == "corporate"


def test_an_estimated_correlation_says_when_its_periods_are_not_independent():
    rng, said = np.random.default_rng(0), {0: [], 0.7: []}
    for memory, notes in said.items():
        z = rng.normal(size=(40, 200))
        for period in range(1, 40):
            z[period] = memory * z[period - 1] + np.sqrt(1 - memory**2) * z[period]
        for rates in conditional(0.02, 0.04, z).T:
            notes.append("not independent" in " ".join(cl.asset_correlation(rates)._notes()))
    assert np.mean(said[0]) < 0.08 and np.mean(said[0.7]) > 0.95


def test_pooled_grades_give_too_low_a_correlation_and_the_result_says_so():
    years = norm.ppf((np.arange(2000) + 0.5) / 2000)[:, None]
    rates = conditional(GRADES, 0.12, years)
    one, pooled = cl.asset_correlation(rates[:, 3]), cl.asset_correlation(rates.mean(axis=1))
    assert one.correlation == pytest.approx(0.12, abs=0.001)
    assert pooled.correlation < 0.09 and "pool grades" in " ".join(pooled._notes())


def test_the_command_takes_an_asset_class(tmp_path, capsys):
    loans = pd.DataFrame({"pd": np.repeat([0.02, 0.1], 500), "default": np.arange(1000) % 17 == 0})
    loans.to_csv(tmp_path / "loans.csv", index=False)
    command = ["report", str(tmp_path / "loans.csv"), "--default", "default", "--score", "pd"]
    command += ["--resamples", "50", "-o", str(tmp_path / "report.html")]
    assert main([*command, "--correlation", "retail"]) == 1
    assert "'other_retail'" in capsys.readouterr().err
    assert main([*command, "--correlation", "other_retail"]) == 0
    assert "Basel" in (tmp_path / "report.html").read_text(encoding="utf-8")
