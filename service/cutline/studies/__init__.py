"""Cutpoint searches and model fits, as the API, the command line and the dashboard share them."""

from cutline.studies.cutpoints import (
    chi_square_study,
    compare_study,
    cost_study,
    evaluate_study,
    ks_study,
    tree_study,
)
from cutline.studies.intake import stored_sample
from cutline.studies.models import model_study
from cutline.studies.tiers import tiers_study

__all__ = [
    "chi_square_study",
    "compare_study",
    "cost_study",
    "evaluate_study",
    "ks_study",
    "model_study",
    "stored_sample",
    "tiers_study",
    "tree_study",
]
