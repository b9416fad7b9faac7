"""Checks of what a GPLM assumes: a curve without jumps, and the same curve for every loan.

Each check adds a term to a weighted regression of the working response, as in one more step of
the fit, and reads the term's z-value.
"""

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from .._inputs.checks import Array
from .._inputs.weights import as_counts, one_loan
from .band import widest_window
from .estimators import Problem, working_response

#: The chance of a false alarm that all the terms of one check share.
FALSE_ALARMS = 0.01
#: A term that depends on fewer defaults than about this has no normal z-value, and is not tested.
FEWEST_DEFAULTS = 5
#: This many of a variable's most common values are tested for a jump, and also its two ends.
COMMONEST = 5
#: A value is compared with a parabola through its neighbours, which needs this many of them.
FEWEST_NEIGHBOURS = 5


def _z_values(terms: Array, controls: Array, w: Array, z: Array) -> Array:
    """Each term's z-value when it alone is added to the controls; 0 if it cannot be tested."""
    root = np.sqrt(w)[:, None]
    terms, controls = root * terms, root * controls
    controls = controls / np.linalg.norm(controls, axis=0).clip(min=1e-300)
    new = terms - controls @ np.linalg.lstsq(controls, terms, rcond=1e-10)[0]
    variance = (new**2).sum(axis=0)
    is_new = variance > 1e-10 * (terms**2).sum(axis=0)
    # For a dummy, variance² / fourth_moment is about the number of defaults that have it.
    fourth_moment = (new**4 / w[:, None]).sum(axis=0)
    testable = is_new & (variance**2 >= FEWEST_DEFAULTS * fourth_moment)
    score = (root[:, 0] * z) @ new
    return np.divide(score, np.sqrt(variance), out=np.zeros_like(score), where=testable)


def _critical_value(tests: int) -> float:
    """Bonferroni's, for two-sided tests."""
    return float(-ndtri(FALSE_ALARMS / (2 * max(tests, 1))))


def _linearised(problem: Problem, index: Array) -> tuple[Array, Array]:
    w, z = working_response(problem, index)
    return w / one_loan(problem.loans), z


def _possible_codes(t: Array, loans: Array) -> Array:
    """The commonest values and the two ends, of those that several loans share."""
    values, position = np.unique(t, return_inverse=True)
    counts = np.bincount(position, loans) / one_loan(loans)
    commonest = np.argsort(-counts, kind="stable")[:COMMONEST]
    chosen = np.union1d(commonest, [0, len(values) - 1])
    return np.asarray(values[chosen[counts[chosen] >= 4 * FEWEST_DEFAULTS]])


def _dispersion(u: Array, controls: Array, w: Array, z: Array) -> float:
    """Pearson's chi-square of the values u around the parabola, per degree of freedom; at least 1.

    Repeated or weighted rows make all values scatter more, and a jump must be larger than that.
    """
    root = np.sqrt(w)
    residual = z - controls @ np.linalg.lstsq(root[:, None] * controls, root * z, rcond=None)[0]
    _, value = np.unique(u, return_inverse=True)
    parts = np.bincount(value, w * residual) ** 2 / np.bincount(value, w)
    return max(1.0, float(parts.sum()) / (len(parts) - 3))


def _jump_at(value: float, j: int, window: float, problem: Problem, w: Array, z: Array) -> float:
    """The z-value of a dummy for one value of smooth variable j, beside a local parabola."""
    near = np.abs(problem.t[:, j] - value) < window
    u = (problem.t[near, j] - value) / window
    if len(np.unique(u[u != 0])) < FEWEST_NEIGHBOURS:
        return 0.0
    others = np.delete(problem.t[near], j, axis=1)
    controls = np.column_stack([np.ones(len(u)), u, u**2, problem.x[near], others, others**2])
    found = _z_values((u == 0)[:, None], controls, w[near], z[near])[0]
    beside = u != 0
    dispersion = _dispersion(u[beside], controls[beside], w[near][beside], z[near][beside])
    return float(found / np.sqrt(dispersion))


def jumps(problem: Problem, index: Array, smooth: list[str]) -> list[str]:
    """A message for each smooth variable in which one value's risk is unlike its neighbours'."""
    w, z = _linearised(problem, index)
    candidates = [_possible_codes(t, problem.loans) for t in problem.t.T]
    critical = _critical_value(sum(map(len, candidates)))
    windows, messages = widest_window(problem, "biweight"), []
    for j, (name, values) in enumerate(zip(smooth, candidates, strict=True)):
        found = np.array([_jump_at(value, j, windows[j], problem, w, z) for value in values])
        if not (np.abs(found) > critical).any():
            continue
        strongest = np.abs(found).argmax()
        value = float(values[strongest])
        loans = as_counts(problem.loans[problem.t[:, j] == value].sum())
        risk = "riskier" if found[strongest] > 0 else "safer"
        messages.append(
            f"The {loans:,} loans whose {name} is {value:.12g} are {risk} than those with values "
            "near it. The curve cannot jump, so it is wrong around there, and its band may be. The "
            "value may be a special code or a round number. Give those loans a dummy, and set "
            f"their {name} to the median."
        )
    return messages


def dummies_at_ends(problem: Problem, smooth: list[str]) -> list[str]:
    """A message for each end of a smooth variable whose loans have a dummy of their own.

    The dummy absorbs the bias of smoothing there, so the band cannot measure that bias.
    """
    messages = []
    for name, t in zip(smooth, problem.t.T, strict=True):
        for end in (t.min(), t.max()):
            is_end = (t == end)[:, None]
            if ((problem.x == is_end).all(axis=0) | (problem.x == ~is_end).all(axis=0)).any():
                messages.append(
                    f"The loans whose {name} is {end:.12g} have a dummy, and make the band too "
                    f"narrow near that value. Keep the dummy, and set their {name} to the median."
                )
    return messages


def strongest_interaction(problem: Problem, index: Array, m: Array) -> tuple[int, int] | None:
    """The linear term whose effect most clearly changes along a smooth variable, and that variable.

    Both are given by position. The controls include squares, so that a bend in one variable is not
    mistaken for an interaction with another that is correlated with it.
    """
    if not problem.x.size:
        return None
    w, z = _linearised(problem, index)
    x = problem.x - problem.x.mean(axis=0)
    ranks = rankdata(problem.t, axis=0) / len(x) - 0.5
    controls = np.column_stack([np.ones(len(x)), x, x**2, m, problem.t, ranks, ranks**2, ranks**3])
    shapes = np.column_stack([ranks, ranks**2 - 1 / 12])  # a steady change, and a U
    found = np.abs([_z_values(x * shape[:, None], controls, w, z) for shape in shapes.T])
    if found.max() <= _critical_value(found.size):
        return None
    shape, term = np.unravel_index(found.argmax(), found.shape)
    return int(term), int(shape) % ranks.shape[1]
