"""Every figure of the book. Each function draws on ``ax``, or on a new figure, and returns it."""

from .capital import losses
from .censoring import cap_band, overlap, reject_positions, simulated_bounds
from .cohorts import rank_probabilities, score_distribution, serf
from .labels import label_curves
from .lifetime import default_curve, vintages
from .models import densities, empirical_logits, scatter_contours, smooth, surface
from .monitoring import by_period
from .quality import bells, cap, chi_square, confusion, indexes, ks, lorenz, qlift, roc
from .rejects import estimates, officer, sensitivity
from .scorecards import profit, reliability, stability, weight_of_evidence
from .style import BAD, GOOD, GREY, panels, percent

__all__ = [
    "BAD",
    "GOOD",
    "GREY",
    "bells",
    "by_period",
    "cap",
    "cap_band",
    "chi_square",
    "confusion",
    "default_curve",
    "densities",
    "empirical_logits",
    "estimates",
    "indexes",
    "ks",
    "label_curves",
    "lorenz",
    "losses",
    "officer",
    "overlap",
    "panels",
    "percent",
    "profit",
    "qlift",
    "rank_probabilities",
    "reject_positions",
    "reliability",
    "roc",
    "scatter_contours",
    "score_distribution",
    "sensitivity",
    "serf",
    "simulated_bounds",
    "smooth",
    "stability",
    "surface",
    "vintages",
    "weight_of_evidence",
]
