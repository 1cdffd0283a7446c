"""Cutpoint search, effect sizes and logistic regression, on arrays."""

from cutline.stats.comparison import compare
from cutline.stats.holdouts.resampling import bootstrap
from cutline.stats.inference.effects import evaluate
from cutline.stats.inference.regression import fit_logistic
from cutline.stats.learners.learning import tree
from cutline.stats.searches.costs import least_cost
from cutline.stats.searches.finding import Constraints
from cutline.stats.searches.kolmogorov import ks
from cutline.stats.searches.williams import chi_square
from cutline.stats.tables.edges import equal_population_edges
from cutline.stats.tables.table import ScoreTable
from cutline.stats.tables.tabulate import count_table, score_table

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
