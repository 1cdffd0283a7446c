from datetime import timedelta

import pytest

from cutline.errors import ConflictError, InputError
from cutline.files.options import ReadOptions
from cutline.operations.decisions.deciding import decide
from cutline.operations.live import overrides
from cutline.operations.outcomes.recording import record_file
from cutline.operations.transaction import reading
from tests.support.books import COSTS
from tests.support.lender import Lender

GRADED = {"grades": ["A", "B", "C"], "start_month": "2022-01", "costs": COSTS}


def tiers(*cutoffs):
    return [{"name": f"t{n}", "cutoff": cutoff} for n, cutoff in enumerate([*cutoffs, None], 1)]


def decided(lender, *applications):
    return decide(lender.in_force, applications, lender.db.now())


def served(lender, *scores):
    return [d["tier"] for d in decided(lender, *({"score": score} for score in scores))]


def test_only_an_accepted_score_has_a_tier_and_one_on_a_cutoff_has_the_safer(db):
    lender = Lender(db)
    lender.create(initial_cutoff=600, refer_margin=10, tiers=tiers(720, 660))
    assert (
        served(lender, 720, 719, 660, 600, 599, 500, 900, None)
        == ["t1", "t2", "t2", "t3"] + [None] * 4
    )
    lender.override(700)
    assert served(lender, 700, 660) == ["t2", None]


def test_tiers_follow_a_score_on_which_higher_is_riskier(db):
    lender = Lender(db)
    lender.create(direction="higher_is_riskier", initial_cutoff=700, tiers=tiers(560, 600))
    assert served(lender, 560, 561, 700, 701) == ["t1", "t2", "t3", None]


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"tiers": tiers(660, 720)}, "safest first, but 720 follows 660"),
        ({"tiers": tiers(900)}, "the cutoff of 't1': 900 is outside"),
        ({"tiers": tiers(720)[:1]}, "the last runs down to the live cutoff"),
        ({"tiers": tiers(None)}, "'t1' needs a cutoff"),
        ({"tiers": tiers("A")}, "the scores are not grades"),
        ({"grades": ["A", "B"]}, "leave out direction, band_edges"),
        ({"grades": ["A", "a"]}, "A is given twice"),
    ],
)
def test_tiers_and_grades_that_make_no_sense_are_refused(db, settings, fault):
    with pytest.raises(InputError, match=fault):
        Lender(db).create(**settings)


def test_nothing_new_is_stored_until_it_is_turned_on_or_once_it_is_off(db):
    lender = Lender(db)
    lender.create(initial_cutoff=600, tiers=tiers(700))
    card = lender.put(tiers=[])
    assert {"tiers", "grades"}.isdisjoint([*card.model_dump(), *lender.in_force.terms.model_dump()])


def test_a_rollback_restores_tiers_for_good(db):
    lender = Lender(db)
    lender.create(initial_cutoff=600, tiers=tiers(700))
    first = lender.in_force.publication.id
    lender.put(tiers=tiers(640))
    with pytest.raises(ConflictError, match="restored for good"):
        overrides.roll_back(db, lender.name, "ann", first, "slip", db.now() + timedelta(1))
    overrides.roll_back(db, lender.name, "ann", first, "slip", None)
    lender.lift()
    lender.refit()
    assert served(lender, 660) == ["t2"]


def test_a_cutoff_keeps_its_grade_when_another_grade_is_added(db):
    lender = Lender(db)
    lender.put(**GRADED, initial_cutoff="B", guardrails={"floor": "C"}, tiers=tiers("A"))
    card = lender.put(grades=["A", "B", "C", "D"])
    assert (card.initial_cutoff, card.guardrails.floor, card.tiers[0].cutoff) == (3, 2, 4)
    answers = decided(lender, *({"grade": grade} for grade in ("A", "B", "C", "D", "E", None)))
    assert [a["tier"] or a["referred_for"] or a["decision"] for a in answers] == (
        ["t1", "t2", "decline", "decline", "out_of_range", "no_score"]
    )


def test_grades_and_scores_are_never_mixed_up(db, tmp_path):
    graded, scored = Lender(db, "graded"), Lender(db, "scored")
    graded.put(**GRADED, initial_cutoff="B")
    scored.create(initial_cutoff=600)
    with pytest.raises(InputError, match="scored has no grades"):
        decided(scored, {"grade": "A"})
    with pytest.raises(InputError, match="not beside them"):
        decided(graded, {"grade": "A", "score": 3})
    with pytest.raises(InputError, match="give one of the grades"):
        graded.override(2.5)
    (file := tmp_path / "loans").write_text("month,grade,bad\n2020-01,A,0\n2020-01,B,1")
    with pytest.raises(InputError, match="those of scored are numbers"):
        record_file(db, "scored", "feed", file, ReadOptions(horizon_months=12))
    # By itself this file would score A as 2.
    record_file(db, "graded", "feed", file, ReadOptions(horizon_months=12))
    with reading(db, "graded") as tx:
        assert [cohort.goods.tolist() for cohort in tx.book] == [[0, 0, 1]]
    with pytest.raises(ConflictError, match="grades cannot change"):
        graded.put(grades=["B", "A", "C"])
