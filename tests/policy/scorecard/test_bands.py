import numpy as np

from cutline.policy.scorecard.bands import Bands, Cutoff

SAFER = Bands((0, 10, 20, 40), "higher_is_safer")
RISKIER = Bands((0, 10, 20, 40), "higher_is_riskier")


def test_a_score_on_an_edge_belongs_to_the_safer_band():
    edges = np.array([0.0, 10, 20, 40])
    assert SAFER.index_of(edges).tolist() == [0, 1, 2, 2]
    assert RISKIER.index_of(edges).tolist() == [0, 0, 1, 2]


def test_levels_run_from_accepting_all_to_accepting_none():
    assert [SAFER.at_level(level).score for level in SAFER.levels] == [0, 10, 20, None]
    assert [RISKIER.at_level(level).score for level in RISKIER.levels] == [40, 20, 10, None]
    assert SAFER.at_level(4).status == "decline_all"


def test_a_cutoff_inside_a_band_has_no_level_and_splits_it_pro_rata():
    assert SAFER.at_score(20) == Cutoff(20, 3)
    assert SAFER.at_score(25) == Cutoff(25, None)
    assert SAFER.accepted(SAFER.at_score(25)).tolist() == [0, 0, 0.75]
    assert RISKIER.accepted(RISKIER.at_score(25)).tolist() == [1, 1, 0.25]


def test_labels_show_which_edges_a_band_holds():
    assert [SAFER.label(i) for i in range(3)] == ["[0, 10)", "[10, 20)", "[20, 40]"]
    assert [RISKIER.label(i) for i in range(3)] == ["[0, 10]", "(10, 20]", "(20, 40]"]
