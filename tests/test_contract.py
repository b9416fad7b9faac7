"""Every model goes through every function that takes a model, and has the same invariants."""

import pickle
from functools import cache, partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pytest import approx
from scipy.special import expit, logit
from sklearn.tree import DecisionTreeClassifier

import creditlib as cl

pytestmark = pytest.mark.filterwarnings("ignore:.*The bad rate depends on how")


def simulated(seed, rows=900):
    rng = np.random.default_rng(seed)
    loans = pd.DataFrame(
        {
            "x": rng.integers(5, 40, rows) / 10,
            "code": rng.choice(["1", "2", "X"], rows),
            "owner": rng.random(rows) < 0.5,
        }
    )
    index = loans.x - 3 + (loans.code == "1") - 0.8 * loans.owner
    is_bad = rng.random(rows) < expit(index)
    return loans.assign(status=is_bad.astype(int), kept=rng.random(rows) < 0.8 - 0.3 * is_bad)


def formula(columns):
    return "status ~ " + (" + ".join(columns) or "1")


def with_rejects(method, data, columns, **options):
    """Only the copy has the column that marks rejects, so the model may be judged on all loans."""
    marked = {"kept": "granted"}
    everyone = (
        data.rename(columns=marked) if isinstance(data, pd.DataFrame) else data.rename(marked)
    )
    return cl.reject_inference(
        formula(columns), everyone, accepted="granted", method=method, **options
    )


class Outsider:
    """A model that has the public contract and nothing else."""

    def __init__(self, data, columns, **options):
        inner = cl.logit(formula(columns), data, **options)
        self.predict, self.score = inner.predict, inner.score
        for name in ("higher", "variables", "categorical", "outcome", "bad", "good"):
            setattr(self, name, getattr(inner, name))


def gplm(method, data, columns, **options):
    return cl.gplm(formula(columns[1:]), data, smooth="x", bandwidth=1, method=method, **options)


def hazard(data, columns, **options):
    """Each row is a loan's only month."""
    added = {"loan": np.arange(len(data)), "month": np.ones(len(data), int)}
    rows = data.assign(**added) if isinstance(data, pd.DataFrame) else data.with_columns(**added)
    return cl.hazard_logit(formula(columns), rows, **options)


TREE = DecisionTreeClassifier(max_depth=3, min_weight_fraction_leaf=0.05)
BUILDERS = {
    "logit": lambda data, columns, **o: cl.logit(formula(columns), data, **o),
    "probit": lambda data, columns, **o: cl.probit(formula(columns), data, **o),
    "piecewise": lambda data, columns, **o: cl.piecewise_logit(
        formula(columns), data, knots={"x": [2]}, **o
    ),
    "speckman": partial(gplm, "speckman"),
    "backfitting": partial(gplm, "backfitting"),
    "profile": partial(gplm, "profile"),
    "scorecard": lambda data, columns, **o: cl.scorecard(
        data, default="status", features=columns, **o
    ),
    "empirical likelihood": partial(with_rejects, "empirical_likelihood"),
    "parcelling": partial(with_rejects, "parcelling"),
    "discriminant": lambda data, columns, **o: cl.discriminant(formula(columns), data, **o),
    "learner": lambda data, columns, **o: cl.learner(TREE, formula(columns), data, seed=0, **o),
    "hazard": hazard,
    "outsider": Outsider,
}
WITHOUT_WEIGHTS = {"empirical likelihood", "parcelling"}
WITH_DEVIANCE = {"logit", "probit", "piecewise", "speckman", "backfitting", "profile"}
ALL, LOANS = ("x", "code", "owner"), simulated(0)
#: The loans with 0 for a default, which no function could guess.
REVERSED = LOANS.assign(status=1 - LOANS.status)
every_model = pytest.mark.parametrize("kind", BUILDERS)


@cache
def fitted(kind, columns=ALL):
    return BUILDERS[kind](REVERSED, list(columns), bad=0)


def cohorts(kind):
    table = cl.score_cohorts(fitted(kind), REVERSED, by="code", draws=200, seed=0).table
    truth = LOANS.assign(pd=fitted(kind).predict(LOANS)).groupby("code")[["status", "pd"]].mean()
    assert table[["default_rate", "mean_pd"]].values == approx(truth.values)
    assert table.deterministic.idxmin() == "1"


def mistakes(kind):
    table = cl.misclassification({kind: fitted(kind)}, REVERSED, thresholds=0.4)
    crossed = pd.crosstab(LOANS.status, fitted(kind).predict(LOANS) > 0.4).to_numpy()
    assert table[kind].tolist()[:2] == [crossed[0, 1], crossed[1, 0]]


def ranking(kind):
    model = fitted(kind)
    by_score = cl.discrimination(
        REVERSED[model.outcome], model.score(LOANS), higher=model.higher, bad=model.bad
    )
    assert by_score.gini == approx(cl.discrimination(LOANS.status, model.predict(LOANS)).gini)


def curve_over_logits(kind):
    model = fitted(kind, ("x",))
    line = cl.plots.empirical_logits(LOANS.status, LOANS.x, models={kind: model}).lines[-1]
    expected = logit(model.predict(pd.DataFrame({"x": line.get_xdata()})))
    assert line.get_ydata() == approx(expected.values)


def coefficient(kind):
    draw = partial(cl.plots.estimates, {kind: fitted(kind)}, "owner")
    if kind in ("outsider", "learner"):
        pytest.raises(cl.InputError, draw).match("no coefficients")
    else:
        assert draw().lines[-1].get_xdata() == [fitted(kind).params["owner"]]


def folds(kind):
    def build(loans):
        return BUILDERS[kind](loans, list(ALL), bad=0)

    race = cl.cross_validate({kind: build}, REVERSED, folds=3, seed=0)
    first = race.fold == 1
    assert race.default.equals(LOANS.status.rename("default"))
    assert race.predictions[kind][first].values == approx(
        build(REVERSED[~first]).predict(LOANS[first]).values
    )


def deviances(kind):
    small, large = fitted(kind, ("x",)), fitted(kind)
    calls = [partial(cl.likelihood_ratio_test, small, large)]
    calls.append(partial(cl.compare_models, {"small": small, "large": large}))
    if kind in WITH_DEVIANCE:
        test, table = (call() for call in calls)
        assert test.p_value == table["p-value"]["large"] < 1e-6
    else:
        for call in calls:
            pytest.raises(cl.InputError, call).match("no deviance.*compare_scores")


def smooth_parts(kind):
    model = fitted(kind)
    pytest.raises(cl.InputError, cl.plots.surface, model).match("exactly 2 smooth.*predict")
    if hasattr(model, "smooth"):
        assert cl.plots.smooth(model).lines[0].get_ydata() == approx(model.curve(average=True).m)
    else:
        pytest.raises(cl.InputError, cl.plots.smooth, model).match("exactly 1 smooth.*predict")


@every_model
@pytest.mark.parametrize(
    "use",
    [cohorts, mistakes, ranking, curve_over_logits, coefficient, folds, deviances, smooth_parts],
)
def test_every_model_in_every_function(kind, use):
    use(kind)


@every_model
def test_a_model_says_what_it_needs_and_survives_a_pickle(kind):
    model = pickle.loads(pickle.dumps(fitted(kind)))
    assert (sorted(model.variables), model.outcome, model.bad) == (sorted(ALL), "status", 0)
    assert "code" in model.categorical and "x" not in model.categorical
    assert model.predict(LOANS[model.variables]).equals(fitted(kind).predict(LOANS))


@every_model
@pytest.mark.parametrize("seed", range(3))
def test_a_pd_depends_on_its_own_row_alone(kind, seed):
    new, rng = simulated(seed + 1, 60), np.random.default_rng(seed)
    together = fitted(kind).predict(new)
    for size in (1, 1, 7, 60):
        some = new.sample(size, random_state=rng)
        pd.testing.assert_series_equal(
            fitted(kind).predict(some), together[some.index], rtol=1e-9, atol=0
        )


STORAGE = {
    "single precision": lambda data: data.astype({"x": "float32"}),
    "nullable": lambda data: data.astype({"x": "Float32", "code": "string", "owner": "boolean"}),
    "objects": lambda data: data.astype(object),
    "categories": lambda data: data.astype({"code": "category", "status": "category"}),
    "zeros and ones": lambda data: data.astype({"owner": "int8"}),
    "arrow columns": lambda data: pa.table(data.astype({"code": "category"})).to_pandas(
        types_mapper=pd.ArrowDtype
    ),
    "polars": lambda data: pl.from_pandas(data).cast(
        {"code": pl.Categorical, "x": pl.Decimal(9, 1)}
    ),
}


@every_model
@pytest.mark.parametrize("storage", STORAGE)
def test_the_storage_of_the_columns_changes_nothing(kind, storage):
    stored, expected = STORAGE[storage](REVERSED), fitted(kind).predict(LOANS).values
    assert fitted(kind).predict(stored).values == approx(expected, rel=1e-12)
    options = {"by": "code", "draws": 50, "seed": 0}
    ours, theirs = (cl.score_cohorts(fitted(kind), data, **options) for data in (stored, REVERSED))
    assert ours.summary().deterministic.values == approx(theirs.summary().deterministic.values)
    assert ours.scores.values == approx(theirs.scores.values)
    again = BUILDERS[kind](stored, list(ALL), bad=0)
    assert again.predict(LOANS).values == approx(expected, rel=1e-7)


@every_model
def test_codes_that_come_back_as_numbers_find_their_categories(kind):
    digits = LOANS[LOANS.code != "X"]
    for dtype in (int, float):
        numbers = digits.astype({"code": dtype})
        assert fitted(kind).predict(numbers).equals(fitted(kind).predict(digits))


@every_model
@pytest.mark.parametrize("seed", range(2))
def test_row_order_and_the_coding_of_the_outcome_change_nothing(kind, seed):
    good, bad = [("paid", "lost"), (1, 2)][seed]
    recoded = LOANS.assign(status=np.where(LOANS.status, bad, good))
    model = BUILDERS[kind](recoded.sample(frac=1, random_state=seed), list(ALL), bad=bad)
    assert model.predict(LOANS).values == approx(fitted(kind).predict(LOANS).values, rel=1e-7)
    assert cl.misclassification({"m": model}, recoded).equals(
        cl.misclassification({"m": fitted(kind)}, REVERSED)
    )


@every_model
@pytest.mark.parametrize("bad", ["charged  off", ["CHARGED OFF", "Default"]])
def test_a_status_that_was_not_good_in_fitting_is_no_outcome(kind, bad):
    lost = np.where(LOANS.owner & isinstance(bad, list), "Default", "Charged Off")
    ended = LOANS.assign(status=np.where(LOANS.status, lost, "Paid"))
    model = BUILDERS[kind](ended, list(ALL), bad=bad)
    assert model.predict(LOANS).values == approx(fitted(kind).predict(LOANS).values, rel=1e-7)

    later = ended.assign(status=ended.status.mask(ended.index % 3 == 0, "Current"))
    known = later[later.status != "Current"]
    for use in (
        lambda data: cl.misclassification({kind: model}, data),
        lambda data: cl.score_cohorts(model, data, by="code", draws=50, seed=0).table,
    ):
        with pytest.warns(cl.CreditWarning, match=r"no outcome: status is 'Current' \(300\)"):
            assert use(later).equals(use(known))
        with pytest.warns(cl.CreditWarning) as caught:
            assert use(ended.replace("Paid", "Current")).equals(use(ended[LOANS.status == 1]))
        assert "that have an outcome are bad" in str(caught[1].message)
        with pytest.raises(cl.InputError, match="No loan has an outcome.*a good one 'Paid'"):
            use(ended.assign(status="Current"))


@pytest.mark.parametrize("kind", [kind for kind in BUILDERS if kind not in WITHOUT_WEIGHTS])
def test_weights_are_repeated_rows(kind):
    counted = LOANS.assign(n=np.arange(len(LOANS)) % 4)
    repeated = counted.loc[counted.index.repeat(counted.n)]
    ours, theirs = (
        BUILDERS[kind](counted, list(ALL), weights="n"),
        BUILDERS[kind](repeated, list(ALL)),
    )
    assert ours.predict(LOANS).values == approx(theirs.predict(LOANS).values, rel=1e-7)
    assert cl.misclassification({"m": ours}, counted, weights="n").equals(
        cl.misclassification({"m": theirs}, repeated)
    )


@every_model
@pytest.mark.parametrize("factor", [100, 0.01])
@pytest.mark.parametrize("rows", [1, 100])
def test_a_change_of_unit_is_noticed(kind, factor, rows):
    with pytest.warns(cl.CreditWarning, match="far outside|no training loan within"):
        fitted(kind).predict(LOANS.head(rows).assign(x=lambda data: data.x * factor))


def test_a_new_unit_is_noticed_inside_a_range_that_starts_at_zero():
    club = cl.datasets.lending_club()
    for model in (
        cl.logit("default ~ income", club),
        cl.scorecard(club, default="default", features="income"),
    ):
        with pytest.warns(cl.CreditWarning, match="income is typically of size"):
            model.predict(club.assign(income=club.income / 12))


@pytest.mark.parametrize("seed", range(10))
def test_loans_like_those_of_training_raise_no_alarm(seed, recwarn):
    train, test = cl.split(cl.datasets.german(), seed=seed)
    model = cl.logit("default ~ amount + duration + age", train)
    for batch in (test, test.head(25), test.head(1), test.nlargest(5, "amount")):
        model.predict(batch)
    assert not recwarn


def test_an_unusual_group_and_log_normal_draws_raise_no_alarm(consumer, recwarn):
    loans = consumer.dropna()
    model = cl.logit("default ~ seniority + income", loans)
    model.predict(loans[loans.seniority > 30])
    cl.score_cohorts(model, loans[loans.income < 400], by="job", lognormal="income", seed=0)
    assert not recwarn


@pytest.mark.parametrize("coding", [{}, {"bad": 1}, {"bad": [1]}])
@pytest.mark.parametrize("dtype", [float, "Int64", "boolean"])
def test_a_missing_outcome_is_left_out_however_the_model_was_told_the_bad_one(coding, dtype):
    model = cl.logit("status ~ x", LOANS, **coding)
    later = LOANS.assign(status=LOANS.status.astype(dtype).mask(LOANS.index < 50))
    options = {"by": "code", "draws": 50, "seed": 0}
    with pytest.warns(cl.CreditWarning, match="50 of 900 loans are neither bad nor good"):
        found = cl.score_cohorts(model, later, **options)
    assert found.scores.equals(cl.score_cohorts(model, LOANS[50:], **options).scores)


def test_the_outcome_can_be_named_anew_and_is_never_guessed_in_silence():
    model, options = fitted("logit"), {"by": "code", "draws": 50, "seed": 0}
    expected = cl.score_cohorts(model, REVERSED, **options).scores
    assert cl.score_cohorts(model, REVERSED, default="status", **options).scores.equals(expected)
    assert cl.score_cohorts(model, LOANS, bad=1, **options).scores.equals(expected)
    renamed = LOANS.rename(columns={"status": "default"})
    with pytest.warns(cl.CreditWarning, match="'default' is used instead"):
        assert cl.score_cohorts(model, renamed, **options).scores.equals(expected)
    with pytest.warns(cl.CreditWarning, match="coded as it was"):
        cl.score_cohorts(model, LOANS, **options)


def test_rejects_filled_with_zeros_are_not_counted_as_good_loans():
    data = cl.simulate_applicants(2000, seed=0).fillna(0)
    model = cl.reject_inference("default ~ x1", data, accepted="accepted")
    with pytest.raises(cl.InputError, match="includes rejects"):
        cl.misclassification({"model": model}, data)
