"""One scorecard, driven through the operations on a database whose clock the test sets."""

from cutline.files.outcomes import outcomes_from_json
from cutline.operations import history, job, undoing
from cutline.operations.analysis import advice_of
from cutline.operations.decisions import snapshot
from cutline.operations.decisions.deciding import decide
from cutline.operations.live import approvals, overrides
from cutline.operations.live.settings import put
from cutline.operations.outcomes import recording, suspects
from cutline.operations.outcomes.suspects import CohortChoice
from cutline.operations.transaction import reading
from cutline.store import audit, proposals, reviews
from cutline.store.pages import Paging
from tests.support.books import SETTINGS, cohort

ALL = Paging(1000)


class Lender:
    def __init__(self, db, name="cards"):
        self.db, self.name = db, name

    def create(self, **settings):
        return self.put(**SETTINGS | settings)

    def put(self, by="ann", **settings):
        return put(self.db, self.name, settings, by)

    def post(self, month, break_even, **shape):
        return self.post_rows(cohort(month, break_even, **shape))

    def post_rows(self, rows, **options):
        return recording.record(self.db, self.name, "feed", outcomes_from_json(rows), **options)

    def refit(self, by=audit.SCHEDULE):
        return job.refit(self.db, self.name, by).run

    def review_now(self, strategy=None):
        return job.review_now(self.db, self.name, "ann", strategy, "restated").run

    def confirm(self, by="bob", **chosen):
        return suspects.confirm(self.db, self.name, by, CohortChoice(reason="real", **chosen))

    def withdraw(self, by="bob", **chosen):
        return suspects.withdraw(self.db, self.name, by, CohortChoice(reason="wrong", **chosen))

    def undo(self, by="bob", **asked):
        return undoing.undo(self.db, self.name, by, undoing.Undo(reason="a mistake", **asked))

    @property
    def suspects(self):
        with reading(self.db, self.name) as tx:
            return tx.suspects

    def override(self, cutoff, expires_at=None, by="ann"):
        return overrides.override(self.db, self.name, by, cutoff, "by hand", expires_at)

    def adopt(self, cutoff):
        return overrides.adopt(self.db, self.name, "ann", cutoff, "agreed")

    def advice(self, candidate=None):
        with reading(self.db, self.name) as tx:
            return advice_of(tx, candidate)

    def lift(self):
        return overrides.lift(self.db, self.name, "ann", "all clear")

    def approve(self, proposal, by="bob"):
        return approvals.approve(self.db, self.name, proposal.id, by, None)

    def reject(self, proposal, by="bob"):
        return approvals.reject(self.db, self.name, proposal.id, by, "not now")

    @property
    def in_force(self):
        """As a worker has it, which ends an expired override first."""
        for name in snapshot.load(self.db, None).expired(self.db.now()):
            overrides.expire(self.db, name)
        return snapshot.load(self.db, None).live_cutoff(self.name)

    def decide(self, score):
        return decide(self.in_force, [{"score": score}], self.db.now())[0]

    @property
    def card(self):
        with reading(self.db, self.name) as tx:
            return tx.card

    @property
    def live(self):
        """The cutoff that a decision meets."""
        return self.decide(700)["cutoff"]

    @property
    def pending(self):
        with self.db.read() as connection:
            return proposals.having(connection, scorecard=self.name, status="pending")

    def publications(self, strategy, **chosen):
        with reading(self.db, self.name) as tx:
            return history.history(
                tx, history.HistoryFilter(strategy=strategy, **chosen), ALL
            ).items

    def series(self, strategy, **chosen):
        return [(p.effective_month, p.cutoff) for p in self.publications(strategy, **chosen)]

    def reviews(self, strategy):
        with self.db.read() as connection:
            return reviews.page(connection, self.name, ALL, strategy=strategy).items

    def statuses(self, strategy):
        return {review.month: review.status for review in self.reviews(strategy)}

    def audit(self):
        with self.db.read() as connection:
            return audit.page(connection, ALL, self.name).items
