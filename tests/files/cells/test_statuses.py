import pickle

import pytest

from cutline.errors import InputError
from cutline.files.options import ReadOptions, StatusError
from cutline.files.scores import read_scores
from cutline.files.tape import read_tape
from cutline.files.wording import offered_options
from tests.shared_data import shared


def loans(*statuses, heading="bad"):
    return f"score,{heading}\n" + "".join(f"{600 + n},{s}\n" for n, s in enumerate(statuses))


def test_each_status_is_shown_with_its_count_and_what_it_was_taken_as(scores):
    text = loans("Paid", "Lost", "paid ", "Void", "", "Written off")
    sample, reading = scores(text, bad_value="Lost", exclude_value="Void")
    assert [(s.value, s.rows, s.taken_as, s.is_doubtful) for s in reading.statuses] == [
        ("paid", 2, "good", False),
        ("Lost", 1, "bad", False),
        ("Void", 1, "excluded", False),
        ("(blank)", 1, "unknown", False),
        ("Written off", 1, "good", True),
    ]
    assert "sounds bad: 'Written off' (1 row)" in sample.warnings[0]


@pytest.mark.parametrize(
    ("status", "sounds_bad"),
    [
        *((s, True) for s in ("Chargedoff", "CHARGE_OFF", "In default", "90+ DPD", "Repossessed")),
        *((s, True) for s in ("Past Due (>120 days)", "Late (31-120 days)", "Non-performing")),
        *((s, False) for s in ("No default", "Non-default", "Fully Paid", "Past Due (61-90 days)")),
    ],
)
def test_only_a_status_that_sounds_bad_is_warned_of(scores, status, sounds_bad):
    assert bool(scores(loans("X", status), bad_value="X")[0].warnings) == sounds_bad


@pytest.mark.parametrize(
    ("options", "offer"),
    [
        ({"bad_value": "Charged Off|Default"}, {"bad_value": "Default|Chargedoff"}),
        ({"bad_value": "Gone|Default"}, {"bad_value": "Default|Chargedoff"}),
        ({"good_value": "Payd|Paid|Canceled"}, {"good_value": "Paid|Cancelled"}),
        (
            {"bad_value": "Default|Chargedoff", "exclude_value": "Canceled"},
            {"exclude_value": "Cancelled"},
        ),
        ({}, {"bad_value": "Default|Chargedoff"}),
    ],
)
def test_a_value_that_no_row_has_is_refused_with_the_files_own(scores, options, offer):
    text = loans("Paid", "Paid", "Default", "Chargedoff", "Cancelled")
    with pytest.raises(StatusError, match=r"holds 'Paid' \(2\), 'Default' \(1\)") as refusal:
        scores(text, **options)
    assert offered_options(str(refusal.value)) == offer
    assert scores(text, **options | offer)[0].bad.sum() == 2
    # A task process hands its refusal back to the page.
    carried = pickle.loads(pickle.dumps(refusal.value))
    assert [(s.value, s.rows) for s in carried.statuses][:2] == [("Paid", 2), ("Default", 1)]


def test_a_feed_may_lack_a_status_only_where_no_other_could_be_meant(scores):
    named = {"bad_value": "Charged Off|Default"}
    reading = scores(loans("Charged Off", "Fully Paid", "Late (16-30 days)"), **named)[1]
    assert reading.notes[0] == "No row has the bad_value 'Default'."
    with pytest.raises(StatusError, match="no row of column 'bad' is 'Default'"):
        scores(loans("Charged Off", "Fully Paid", "D"), **named)
    assert scores(loans("Charged Off", "D"), good_value="D", **named)[0].bad.tolist() == [1, 0]


def test_an_undated_tape_is_told_of_its_statuses_and_not_of_its_months(upload):
    with pytest.raises(StatusError):
        read_tape(upload(loans("Paid", "Chargedoff")), ReadOptions(bad_value="Charged Off"), 12)


def test_prospers_tape_is_read_whole_once_its_own_spelling_is_taken():
    path = shared("data/prosper_tape.csv")
    options = {"bad_value": "Charged Off|Defaulted", "exclude_value": "Cancelled"}
    options |= {"month_column": "LoanOriginationDate", "score_column": "CreditScoreRangeLower"}
    options |= {"bad_column": "LoanStatus", "default_date_column": "ClosedDate"}
    with pytest.raises(StatusError) as refusal:
        read_scores(path, ReadOptions(**options))
    sample, _ = read_scores(path, ReadOptions(**options | offered_options(str(refusal.value))))
    assert sample.bad[(sample.score >= 360) & (sample.score <= 900)].sum() == 147


@pytest.mark.parametrize(
    ("held", "kept"),
    [("OOT", "DEV"), ("Out-of-time", "In time"), ("hold out", "build"), ("VAL", "Training set")],
)
def test_a_holdout_has_its_usual_spellings(scores, held, kept):
    assert scores(f"score,bad,holdout\n1,1,{held}\n2,0,{kept}")[0].holdout.tolist() == [True, False]


def test_any_other_holdout_can_be_named(scores):
    text = "score,bad,holdout\n1,1,2024H2\n2,0,train\n3,0,train"
    with pytest.raises(InputError, match=r"Likeliest: holdout_value=2024H2$"):
        scores(text)
    assert scores(text, holdout_value="2024h2")[0].holdout.tolist() == [True, False, False]
    with pytest.raises(InputError, match="holdout_value: no row of column 'holdout' is 'OOT'"):
        scores(text, holdout_value="OOT")
