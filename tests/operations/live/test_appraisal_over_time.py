"""A scorecard made from a file of loans keeps one true answer through all that happens next."""

from contextlib import closing

import polars as pl
import pytest

from benchmarks.advice import as_it_stood
from cutline.errors import ConflictError
from cutline.files.options import ReadOptions
from cutline.operations.decisions.commit import Entry, commit_batch
from cutline.operations.decisions.deciding import decide
from cutline.operations.live import overrides
from cutline.operations.outcomes.recording import record_file
from cutline.operations.transaction import changing, reading
from cutline.policy.months import parse_month
from cutline.report.creating import create_from_file
from cutline.report.writing import report_on_file
from cutline.store import scorecards
from cutline.store.database import Database
from examples.simulate_loans import simulate
from examples.simulate_tape import Lender as Simulated
from tests.support.books import Clock
from tests.support.lender import Lender

# Booked from 2021-01 to 2025-12, at 620 and above.
LOANS = simulate(30_000)
NOW = parse_month("2026-01")
GIVEN = {"lost_profit": 660, "default_loss": 5400}


def without_defaults_from(month, loans=LOANS):
    return loans.with_columns(pl.when(pl.col("default_date") < month).then("default_date"))


def before(month, loans=LOANS):
    return without_defaults_from(month, loans).filter(pl.col("month") < month)


class FileLender(Lender):
    def __init__(self, db, path):
        super().__init__(db)
        self.path = path

    def start(self, loans, **options):
        loans.write_csv(self.path)
        create_from_file(self.db, self.name, "ann", self.path, pairs(options))

    def upload(self, loans, **options):
        loans.write_csv(self.path)
        return record_file(self.db, self.name, "feed", self.path, ReadOptions(**options))

    def decide_all(self, scores):
        made = decide(self.in_force, [{"score": score} for score in scores], self.db.now())
        commit_batch(self.db, Entry(made, "origination", None))


def pairs(options):
    return [(name, str(value)) for name, value in options.items()]


@pytest.fixture
def clock():
    return Clock("2026-01-15")


@pytest.fixture
def lender(new_database, migrated, clock, tmp_path):
    with new_database("postgres", migrated("postgres")) as url, closing(Database(url, clock)) as db:
        yield FileLender(db, tmp_path / "loans.csv")


@pytest.mark.parametrize(
    ("count", "stored_to", "broken_from"),
    [
        (30_000, "2025-12", "2025-12"),
        pytest.param(30_000, "2025-07", "2025-06", marks=pytest.mark.slow),
        pytest.param(30_000, "2025-01", "2025-01", marks=pytest.mark.slow),
        (8_000, "2025-09", "2025-09"),
    ],
)
def test_a_feed_that_loses_its_defaults_leaves_the_advice_as_it_was(
    lender, count, stored_to, broken_from
):
    loans, sound = simulate(count, seed=2), FileLender(lender.db, lender.path)
    sound.name = "sound"
    sound.start(before(broken_from, loans), cutoff=690, **GIVEN)
    lender.start(before(stored_to, loans), cutoff=690, **GIVEN)
    lender.upload(without_defaults_from(broken_from, loans), as_of="2025-12")
    lender.refit()
    found, right = lender.advice(), sound.advice()
    assert found.recommended.cutoff == right.recommended.cutoff
    assert found.saving_per_year == pytest.approx(right.saving_per_year)
    risks = [each.decide(700)["probability_of_default"] for each in (lender, sound)]
    assert risks[0] == pytest.approx(risks[1])
    assert "left out of these figures" in found.cautions[0]

    with reading(lender.db, lender.name) as tx:
        _, reasons = overrides.preview(tx, 650, adopting=True)
    assert reasons == lender.adopt(650).waits_because != []

    for each in (lender, sound):
        each.upload(loans)
    assert (lender.suspects, lender.advice()) == ({}, sound.advice())


def test_a_real_fall_in_defaults_needs_one_confirmation(lender):
    calm = without_defaults_from("2025-06")
    lender.start(before("2025-10", calm), cutoff=690, **GIVEN)
    assert lender.suspects
    lender.confirm()
    lender.upload(calm)
    assert lender.suspects == {}


def test_a_later_extract_does_not_erase_advice_that_was_given_on_request(lender):
    lender.start(before("2025-10"), cutoff=620, **GIVEN)
    ((_, advised),) = lender.series("adaptive")
    lender.upload(before("2025-11"))
    lender.refit()
    assert lender.series("adaptive")[-1][1] == pytest.approx(advised, abs=10) != 620


def test_adaptive_and_static_carry_on_from_an_adopted_cutoff(lender):
    lender.start(before("2025-10"), cutoff=620, **GIVEN)
    lender.adopt(670)
    lender.put(live_strategy="adaptive")
    lender.refit()
    assert (lender.live, lender.decide(700)["strategy"]) == (670, "adaptive")
    lender.override(720)
    lender.lift()
    assert lender.live == 670
    lender.put(live_strategy="annual")
    assert lender.live == lender.series("annual")[-1][1] != 670
    lender.adopt(680)
    lender.put(live_strategy="static")
    lender.refit()
    assert (lender.live, lender.decide(700)["strategy"]) == (680, "static")


def test_a_waiting_move_is_worth_what_the_appraisal_says_whatever_changes(lender):
    def is_priced():
        (waiting,) = lender.pending
        return waiting.swap_set.saving_per_year == lender.advice(640).saving_per_year

    lender.start(before("2025-10"), cutoff=620, max_step=10, **GIVEN)
    first = lender.adopt(640)
    for change in (
        lambda: lender.upload(before("2025-12")),
        lambda: lender.put(yearly_volume=1000),
        lambda: lender.put(costs={"default_loss": 6000}),
        lambda: (lender.decide_all(range(600, 800)), lender.refit()),
    ):
        was = lender.pending[0].swap_set.saving_per_year
        change()
        assert is_priced()
        assert (lender.pending[0].id, lender.pending[0].swap_set.saving_per_year != was) == (
            first.id,
            True,
        )

    # Whoever saw a gain must not approve a loss.
    lender.put(costs={"default_loss": 1000})
    assert is_priced()
    assert lender.pending[0].swap_set.saving_per_year < 0
    assert (lender.pending[0].id, lender.pending[0].proposed_by) == (first.id + 1, "ann")


def test_the_first_decisions_do_not_shrink_the_yearly_volume(lender, clock):
    lender.start(LOANS, cutoff=620, **GIVEN)
    # Two in three are accepted, and the book has 6,000 loans a year.
    for day in ("2026-01-20", "2026-02-02", "2026-03-02", "2026-04-02"):
        clock.set(day)
        lender.decide_all(range(570, 720))
        lender.refit()
        assert lender.advice().yearly_volume == pytest.approx(9000, rel=0.03)
        assert "which are few" in " ".join(lender.advice().cautions)
    # The log sets the pace once it has three whole months.
    clock.set("2026-05-01")
    lender.refit()
    assert lender.advice().yearly_volume == 12 * 150


def test_setting_one_cost_keeps_the_doubt_about_the_other(lender):
    lender.start(LOANS, cutoff=620)
    measured, loss = lender.advice(), lender.card.costs.default_loss
    report = report_on_file(lender.path, "loans.csv", [("cutoff", "620")], NOW)
    doubled = next(case for case in report.what_if if case.loss_multiple == 2)

    lender.put(costs={"default_loss": 2 * loss})
    edited = lender.advice()
    assert (edited.recommended.cutoff, edited.saving_per_year) == pytest.approx(
        (doubled.recommended.cutoff, doubled.saving_per_year)
    )
    assert (edited.costs.default_loss, edited.costs.as_of) == (2 * loss, measured.costs.as_of)
    assert edited.costs.lost_profit_interval == measured.costs.lost_profit_interval
    assert "was set by hand" in " ".join(edited.cautions)

    lender.put(costs={"default_loss": loss})
    assert lender.advice() == measured
    lender.put(costs=GIVEN)
    assert lender.advice().costs.source == "given"


@pytest.mark.parametrize("limit", [{"floor": 630}, {"max_bad_rate": 0.06}])
def test_a_limit_that_the_advice_meets_with_room_does_not_change_it(tmp_path, limit):
    LOANS.write_csv(path := tmp_path / "loans.csv")
    free, limited = (
        report_on_file(path, "loans.csv", pairs({"cutoff": 620} | GIVEN | more), NOW)
        for more in ({}, limit)
    )
    assert "breaks" in limited.reason
    assert limited.recommended == free.recommended


def test_a_first_step_that_is_still_outside_the_limits_says_that_it_will_wait(lender):
    lender.start(LOANS, cutoff=620, **GIVEN)
    lender.put(guardrails={"floor": 660, "max_step": 20})
    advice = lender.advice()
    assert "The first step, to 640, still breaks the floor of 660" in " ".join(advice.cautions)
    assert list(lender.adopt(advice.first_step.cutoff).objections) == ["floor"]


@pytest.mark.slow
def test_an_adoption_that_has_become_a_loss_does_not_go_live_when_its_doubts_clear(lender):
    lender.start(without_defaults_from("2025-10"), cutoff=690, **GIVEN)
    assert lender.adopt(650).swap_set.saving_per_year > 0
    lender.put(costs={"default_loss": 30_000})
    lender.upload(LOANS)
    lender.refit()
    assert lender.live == 690
    assert lender.pending[0].swap_set.saving_per_year < 0


def test_a_file_of_more_products_than_the_scorecards_own_is_suspect_until_it_is_corrected(lender):
    own = LOANS.filter(pl.int_range(pl.len()) % 3 > 0)
    lender.start(own, cutoff=620, **GIVEN)
    sound = lender.advice()
    assert "another product's" in " ".join(lender.upload(LOANS).warnings)
    lender.upload(own)
    assert (lender.suspects, lender.advice()) == ({}, sound)


def test_the_advice_says_when_its_outcomes_or_its_decision_log_have_stopped(lender, clock):
    clock.set("2025-07-15")
    lender.start(before("2025-07"), cutoff=620, **GIVEN)
    lender.decide_all([*range(570, 800)] * 5)
    lender.refit()
    assert not [said for said in lender.advice().cautions if "end in" in said or "log" in said]
    clock.set("2026-01-15")
    assert "The outcomes end in 2025-06" in " ".join(lender.advice().cautions)
    lender.upload(LOANS)
    assert "few or none of them after 2025-07" in " ".join(lender.advice().cautions)


@pytest.fixture(scope="module")
def tape():
    return Simulated(loans=20_000).tape()


def months_to(name):
    months = pl.col(name).str.head(4).cast(int) * 12 + pl.col(name).str.tail(2).cast(int)
    return months if name == "month" else months - months_to("month")


def test_a_broken_tape_renews_no_costs(lender, tape):
    lender.start(tape, cutoff=660, funding_rate=0.04)
    costs, ended = lender.card.costs, pl.col("default_date", "loss")
    for change, why in [
        (pl.col("loss") / 1000, "in the amounts' unit"),
        (pl.col("loss") * 100, "in the amounts' unit"),
        (pl.col("loss") / 3, "losses are 0.333 times what they were"),
        (pl.when(False).then("closed_date"), "no loan is now shown as repaid"),
        (pl.when(months_to("default_date") <= 12).then(ended), "have an admin set the costs"),
        (pl.when(pl.int_range(pl.len()) % 2 == 0).then(ended), "some of its outcomes are suspect"),
    ]:
        receipt = lender.upload(tape.with_columns(change))
        assert why in " ".join(receipt.warnings)
        assert (receipt.costs_renewed, lender.card.costs) == (False, costs)


def test_corrected_costs_undo_the_move_that_wrong_ones_made(lender, tape):
    lender.start(tape, cutoff=660, funding_rate=0.04, live_strategy="adaptive")
    right = lender.live
    for loans in (tape.with_columns(pl.col("loss") * 0.6), tape):
        assert lender.upload(loans).costs_renewed
        lender.refit()
        assert (abs(lender.live - right) <= 10) == (loans is tape)


def test_renewed_costs_end_a_proposal_that_would_bring_back_the_old_ones(lender, tape):
    lender.start(tape, cutoff=660, funding_rate=0.04, require_approval=True)
    lender.put(costs={"default_loss": 9000})
    assert "settings" in [proposal.kind for proposal in lender.pending]
    lender.upload(tape.with_columns(pl.col("rate") + 1))
    assert "settings" not in [proposal.kind for proposal in lender.pending]


def test_a_late_recovery_does_not_make_an_old_review_again_on_todays_costs(lender, tape, clock):
    clock.set("2025-07-15")
    lender.start(as_it_stood(tape, "2025-06"), cutoff=660, funding_rate=0.04)
    clock.set("2026-01-15")
    lender.upload(repriced := tape.with_columns(pl.col("rate") + 2))
    lender.refit()
    advice = lender.publications("annual")
    assert lender.upload(repriced.with_columns(pl.col("loss") - 1)).costs_renewed
    lender.refit()
    assert lender.publications("annual") == advice


def test_the_advice_says_so_for_as_long_as_uploads_fail_to_renew_its_costs(lender, tape):
    lender.start(as_it_stood(tape, "2025-06"), cutoff=660, funding_rate=0.04)
    for loans in (tape.drop("rate"), tape):
        renewed = lender.upload(loans).costs_renewed
        assert ("did not renew" in " ".join(lender.advice().cautions)) != renewed == (loans is tape)


def test_adaptive_makes_the_lawful_move_that_the_appraisal_advises_and_then_rests(lender, clock):
    clock.set("2025-07-15")
    lender.start(before("2025-07"), cutoff=620, **GIVEN)
    free = lender.advice().recommended
    limit = round(0.7 * free.bad_rate, 4)
    lender.put(guardrails={"max_bad_rate": limit})
    advised = lender.advice().recommended
    assert advised.cutoff > free.cutoff
    lender.put(live_strategy="adaptive")
    lender.review_now("adaptive")
    path = [lender.live]
    for month in ("2025-08", "2025-09", "2025-10"):
        clock.set(f"{month}-15")
        lender.upload(before(month))
        lender.refit()
        advice = lender.advice()
        assert (advice.verdict, lender.pending) == ("keep", [])
        assert advice.current.bad_rate <= limit
        path.append(lender.live)
    assert path == [advised.cutoff] * 4


def test_costs_whose_tape_is_not_kept_refuse_a_new_pricing_until_the_next_one(lender, tape):
    lender.start(tape, cutoff=660, funding_rate=0.04)
    costs = lender.card.costs
    with changing(lender.db, lender.name, "ann") as tx:
        as_released = tx.basis.model_copy(update={"history": None, "priced": None})
        scorecards.save_cost_basis(tx.connection, tx.name, as_released)
    assert lender.advice().costs.lost_profit == pytest.approx(costs.lost_profit, rel=1e-5)
    with pytest.raises(ConflictError, match=r"pricing cannot change.*post a loan tape"):
        lender.put(pricing={"funding_rate": 0.06})
    assert lender.upload(tape).changed
    assert lender.put(pricing={"funding_rate": 0.06}).costs.lost_profit < costs.lost_profit
