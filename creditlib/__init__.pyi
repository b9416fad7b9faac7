# Every public name, and the module that `__init__.py` loads it from on first use.

from . import plots
from ._errors import CreditWarning, FitError, InputError
from ._inputs.outcomes import outcome
from .assessment.calibration import Calibration, calibration
from .assessment.grades import MasterScale, assign_grades, correct_oversampling, master_scale
from .assessment.profit import ProfitCurve, expected_loss, profit_curve
from .assessment.stability import Stability, stability
from .book.controls import slider
from .book.explore import explore
from .book.notebook import use_style
from .book.workbench import workbench
from .capital.correlation import AssetCorrelation, asset_correlation
from .capital.irb import risk_weight
from .capital.losses import Losses, simulate_losses
from .capital.merton import Merton, merton
from .capital.prudent import prudent_pd
from .capital.vasicek import Vasicek, vasicek
from .censoring.bounds import Bounds, CensoringBounds, censoring_bounds
from .censoring.simulation import simulate_censoring
from .cohorts.ranking import CohortScores
from .cohorts.scoring import score_cohorts
from .cohorts.simulation import score_cohorts_from_summary
from .cohorts.utility import certainty_equivalent
from .io import datasets
from .io.reader import read_loans
from .io.simulated_portfolio import simulate_portfolio
from .learners.cross_validation import CrossValidation, cross_validate
from .learners.discriminant import Discriminant, discriminant
from .learners.learner import Learner, learner
from .lifetime.curve.fitting import default_curve
from .lifetime.curve.result import DefaultCurve
from .lifetime.hazard.logit import HazardLogit, hazard_logit
from .lifetime.hazard.panel import loan_months
from .lifetime.loss import lifetime_loss, repayment_schedule
from .lifetime.migration.estimation import transitions
from .lifetime.migration.markov_tests import markov_test
from .lifetime.migration.matrix import Transitions, transition_matrix
from .lifetime.migration.moves import moves
from .lifetime.vintages import Vintages, Window, vintages
from .models.comparison import (
    HypothesisTest,
    compare_models,
    deviance_table,
    likelihood_ratio_test,
    misclassification,
)
from .models.exploration import empirical_logits
from .models.glm import GLM, logit, piecewise_logit, probit
from .models.gplm import gplm
from .models.gplm_result import GPLM
from .models.splitting import split
from .quality.binormal import Binormal, binormal
from .quality.comparison import ScoreComparison, compare_scores
from .quality.discrimination import Confusion, Discrimination, discrimination
from .rejects.inference import reject_inference
from .rejects.result import RejectModel
from .rejects.sensitivity import RejectSensitivity, reject_sensitivity
from .rejects.simulation import RejectStudy, reject_inference_study, simulate_applicants
from .reports.development.report import Document, document
from .reports.monitoring.report import Monitoring, monitor
from .reports.validation.report import Validation, validate
from .scorecards.binning.building import binning
from .scorecards.binning.woe import Binning
from .scorecards.building import scorecard
from .scorecards.classifier import ScorecardClassifier
from .scorecards.formats.json.reader import load_scorecard
from .scorecards.scorecard import Scorecard
from .scorecards.screening.screen import Screening, screen

__version__: str

__all__ = [
    "GLM",
    "GPLM",
    "AssetCorrelation",
    "Binning",
    "Binormal",
    "Bounds",
    "Calibration",
    "CensoringBounds",
    "CohortScores",
    "Confusion",
    "CreditWarning",
    "CrossValidation",
    "DefaultCurve",
    "Discriminant",
    "Discrimination",
    "Document",
    "FitError",
    "HazardLogit",
    "HypothesisTest",
    "InputError",
    "Learner",
    "Losses",
    "MasterScale",
    "Merton",
    "Monitoring",
    "ProfitCurve",
    "RejectModel",
    "RejectSensitivity",
    "RejectStudy",
    "ScoreComparison",
    "Scorecard",
    "ScorecardClassifier",
    "Screening",
    "Stability",
    "Transitions",
    "Validation",
    "Vasicek",
    "Vintages",
    "Window",
    "asset_correlation",
    "assign_grades",
    "binning",
    "binormal",
    "calibration",
    "censoring_bounds",
    "certainty_equivalent",
    "compare_models",
    "compare_scores",
    "correct_oversampling",
    "cross_validate",
    "datasets",
    "default_curve",
    "deviance_table",
    "discriminant",
    "discrimination",
    "document",
    "empirical_logits",
    "expected_loss",
    "explore",
    "gplm",
    "hazard_logit",
    "learner",
    "lifetime_loss",
    "likelihood_ratio_test",
    "load_scorecard",
    "loan_months",
    "logit",
    "markov_test",
    "master_scale",
    "merton",
    "misclassification",
    "monitor",
    "moves",
    "outcome",
    "piecewise_logit",
    "plots",
    "probit",
    "profit_curve",
    "prudent_pd",
    "read_loans",
    "reject_inference",
    "reject_inference_study",
    "reject_sensitivity",
    "repayment_schedule",
    "risk_weight",
    "score_cohorts",
    "score_cohorts_from_summary",
    "scorecard",
    "screen",
    "simulate_applicants",
    "simulate_censoring",
    "simulate_losses",
    "simulate_portfolio",
    "slider",
    "split",
    "stability",
    "transition_matrix",
    "transitions",
    "use_style",
    "validate",
    "vasicek",
    "vintages",
    "workbench",
]
