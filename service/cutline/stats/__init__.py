"""Cutpoint search, effect sizes and logistic regression, on arrays."""

from cutline.stats.comparison import compare
from cutline.stats.costs import least_cost
from cutline.stats.edges import equal_population_edges
from cutline.stats.effects import evaluate
from cutline.stats.kolmogorov import ks
from cutline.stats.learners import tree
from cutline.stats.regression import fit_logistic
from cutline.stats.resampling import bootstrap
from cutline.stats.search import Constraints
from cutline.stats.table import ScoreTable
from cutline.stats.tabulate import count_table, score_table
from cutline.stats.williams import chi_square

__all__ = [
    "Constraints",
    "ScoreTable",
    "bootstrap",
    "chi_square",
    "compare",
    "count_table",
    "equal_population_edges",
    "evaluate",
    "fit_logistic",
    "ks",
    "least_cost",
    "score_table",
    "tree",
]
