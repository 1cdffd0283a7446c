"""The schema as queries see it. Migrations create it, and a test holds the two together."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa


class UtcTime(sa.TypeDecorator[datetime]):
    """Always aware and in UTC, though SQLite keeps no zone and Postgres answers in its own."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


metadata = sa.MetaData()
_JSON = sa.JSON(none_as_null=True)


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def _required(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _scorecard(*, primary_key: bool = False) -> sa.Column[str]:
    reference = sa.ForeignKey("scorecards.name")
    return sa.Column("scorecard", sa.Text, reference, nullable=False, primary_key=primary_key)


def _partial_index(name: str, *columns: str, unique: bool = False) -> sa.Index:
    where = sa.text(f"{columns[0]} IS NOT NULL")
    return sa.Index(name, *columns, unique=unique, postgresql_where=where, sqlite_where=where)


# One row. It changes with anything that workers hold in memory, so they poll only this.
change_stamp = sa.Table("change_stamp", metadata, _id(), _required("stamp"))

# One row. `migrate` makes and keeps it, as Alembic does its own table.
schema_revision = sa.Table(
    "schema_revision", metadata, sa.Column("revision", sa.Text, primary_key=True)
)

api_keys = sa.Table(
    "api_keys",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    _required("role"),
    sa.Column("key_hash", sa.Text, nullable=False, unique=True),
    _required("created_at", UtcTime),
    sa.Column("revoked_at", UtcTime),
    # The names of those that it is limited to.
    sa.Column("scorecards", _JSON),
    sa.Column("expires_at", UtcTime),
    sa.Column("last_used_on", sa.Date),
)

# The secrets that rotations have replaced.
old_secrets = sa.Table(
    "old_secrets",
    metadata,
    sa.Column("key_hash", sa.Text, primary_key=True),
    sa.Column("key_name", sa.Text, sa.ForeignKey("api_keys.name"), nullable=False),
    _required("expires_at", UtcTime),
)

people = sa.Table(
    "people",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    _required("issuer"),
    _required("subject"),
    sa.UniqueConstraint("issuer", "subject", name="one_name_a_person"),
)

person_sign_ins = sa.Table(
    "person_sign_ins",
    metadata,
    sa.Column("token_hash", sa.Text, primary_key=True),
    sa.Column("person", sa.Text, sa.ForeignKey("people.name"), nullable=False),
    _required("groups", _JSON),
    _required("expires_at", UtcTime),
)

sign_ins = sa.Table(
    "sign_ins",
    metadata,
    sa.Column("token_hash", sa.Text, primary_key=True),
    sa.Column("key_name", sa.Text, sa.ForeignKey("api_keys.name"), nullable=False),
    _required("kind"),
    _required("expires_at", UtcTime),
)

scorecards = sa.Table(
    "scorecards",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    _required("settings", _JSON),
    # The job keeps these two current, so that decisions and scrapes never have to fit a line.
    sa.Column("calibration", _JSON),
    sa.Column("drift", _JSON),
    # Keys the test share's draw. No route shows it, so no applicant can pick an id that wins.
    sa.Column("draw_key", sa.Text),
    # The [month, horizon] of cohorts that have changed since the job last ran.
    sa.Column("restated", _JSON),
    # Where costs that were measured came from, and their error.
    sa.Column("cost_basis", _JSON),
    # The digests of costs that an upload has corrected, or that were undone.
    sa.Column("wrong_costs", _JSON),
    # The statuses and the unused headings of the files whose options are its `reading`.
    sa.Column("seen", _JSON),
)

uploads = sa.Table(
    "uploads",
    metadata,
    _id(),
    _scorecard(),
    _required("posted_at", UtcTime),
    _required("posted_by"),
    _required("replaced", _JSON),
    # The id of the scorecard's last publication when it was posted, and when it was undone.
    _required("posted_after", sa.Integer),
    sa.Column("undone_after", sa.Integer),
    sa.Index("uploads_in_order", "scorecard", "id"),
)

outcomes = sa.Table(
    "outcomes",
    metadata,
    _scorecard(primary_key=True),
    sa.Column("month", sa.Text, primary_key=True),
    sa.Column("horizon_months", sa.Integer, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    # Lists with a number for each band, in ascending score order.
    _required("goods", _JSON),
    _required("bads", _JSON),
    _required("mean_score", _JSON),
    _required("applications", _JSON),
    _required("posted_at", UtcTime),
    _required("posted_by"),
    # The reason, on a revision that takes its cohort out of use.
    sa.Column("withdrawn", sa.Text),
    # Null where the release that stored it did not say.
    sa.Column("from_loans", sa.Boolean),
)

# Why a revision looks wrong, a row for each kind of doubt, and why an admin confirmed it.
outcome_checks = sa.Table(
    "outcome_checks",
    metadata,
    _scorecard(primary_key=True),
    sa.Column("month", sa.Text, primary_key=True),
    sa.Column("horizon_months", sa.Integer, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    _required("reason"),
)

# The decision log by month and band. Decisions from the time `settled_before` on are counted afresh
# each time, since an earlier one may yet be committed.
applicant_counts = sa.Table(
    "applicant_counts",
    metadata,
    _scorecard(primary_key=True),
    _required("settled_before"),
    _required("settled", _JSON),
    _required("unsettled", _JSON),
    _required("edges", _JSON),
)

# Posted applications, with a count for each of the bands between `edges`.
applied = sa.Table(
    "applied",
    metadata,
    _scorecard(primary_key=True),
    sa.Column("month", sa.Text, primary_key=True),
    _required("counts", _JSON),
    _required("edges", _JSON),
)

publications = sa.Table(
    "publications",
    metadata,
    _id(),
    _scorecard(),
    _required("strategy"),
    _required("effective_month"),
    # Set for scheduled reviews alone, which makes each of them publish at most once.
    sa.Column("review_month", sa.Text),
    sa.Column("cutoff", sa.Double),
    sa.Column("level", sa.Integer),
    sa.Column("grade", sa.Text),
    _required("reason"),
    _required("evidence", _JSON),
    _required("backfilled", sa.Boolean),
    _required("published_at", UtcTime),
    _required("published_by"),
    # The rest are for the live series.
    sa.Column("follows", sa.Text),
    sa.Column("source_id", sa.Integer, sa.ForeignKey("publications.id")),
    sa.Column("expires_at", UtcTime),
    sa.Column("terms", _JSON),
    sa.Column("requested_by", sa.Text),
    sa.Column("kind", sa.Text),
    sa.Column("saving_per_year", sa.Double),
    # Null beside a kind where it is the row's own id, which is not known until the row is stored.
    sa.Column("set_by_id", sa.Integer),
    sa.UniqueConstraint("scorecard", "strategy", "review_month", name="one_publication_a_review"),
    sa.Index("publications_in_order", "scorecard", "strategy", "effective_month", "id"),
)

reviews = sa.Table(
    "reviews",
    metadata,
    _id(),
    _scorecard(),
    _required("strategy"),
    _required("month"),
    _required("on_request", sa.Boolean),
    _required("status"),
    _required("reason"),
    sa.Column("publication_id", sa.Integer, sa.ForeignKey("publications.id")),
    _required("recorded_at", UtcTime),
    # Of what the review read, so that the same figures give the same advice again.
    sa.Column("outcomes_digest", sa.Text),
    sa.Column("costs_digest", sa.Text),
    sa.Index("reviews_in_order", "scorecard", "month", "id"),
)

job_runs = sa.Table(
    "job_runs",
    metadata,
    _id(),
    _scorecard(),
    _required("started_by"),
    _required("started_at", UtcTime),
    _required("finished_at", UtcTime),
    _required("status"),
    sa.Column("error", sa.Text),
    _required("published", sa.Integer),
    _required("held", sa.Integer),
    _required("waiting", sa.Integer),
    _required("gaps", sa.Integer),
    sa.Index("job_runs_in_order", "scorecard", "id"),
)

proposals = sa.Table(
    "proposals",
    metadata,
    _id(),
    _scorecard(),
    _required("kind"),
    _required("status"),
    _required("waits_because", _JSON),
    sa.Column("move", _JSON),
    sa.Column("settings", _JSON),
    sa.Column("swap_set", _JSON),
    _required("proposed_at", UtcTime),
    _required("proposed_by"),
    sa.Column("resolved_at", UtcTime),
    sa.Column("resolved_by", sa.Text),
    sa.Column("resolution", sa.Text),
    # A code for each of `waits_because`, and the swap set. Only rows of schema 0003 lack them.
    sa.Column("wait_codes", _JSON),
    sa.Column("appraised", _JSON),
    sa.Index("proposals_in_order", "scorecard", "id"),
)

audit = sa.Table(
    "audit",
    metadata,
    _id(),
    _required("at", UtcTime),
    _required("actor"),
    _required("action"),
    sa.Column("scorecard", sa.Text),
    _required("details", _JSON),
    sa.Index("audit_in_order", "scorecard", "id"),
)

alerts = sa.Table(
    "alerts",
    metadata,
    _id(),
    # Null for an alert about a key.
    sa.Column("scorecard", sa.Text, sa.ForeignKey("scorecards.name")),
    _required("raised_at", UtcTime),
    _required("message", sa.JSON),
    # Set for as long as what it reports still holds, so that it is not reported again.
    sa.Column("condition", sa.Text),
)

alert_targets = sa.Table(
    "alert_targets",
    metadata,
    sa.Column("target", sa.Text, primary_key=True),
    _required("added_at", UtcTime),
    # Until then a replica is sending to it, or it is being left alone after a failure.
    _required("free_at", UtcTime),
    _required("failures", sa.Integer),
)

alert_deliveries = sa.Table(
    "alert_deliveries",
    metadata,
    sa.Column("alert_id", sa.Integer, sa.ForeignKey("alerts.id"), primary_key=True),
    sa.Column("target", sa.Text, primary_key=True),
    _required("delivered_at", UtcTime),
)

# The random ids that stand in the decision log for applicants who were erased.
erasures = sa.Table(
    "erasures",
    metadata,
    _scorecard(primary_key=True),
    sa.Column("stand_in", sa.Text, primary_key=True),
)

kept_pages = sa.Table(
    "kept_pages",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _required("owner"),
    _required("expires_at", UtcTime),
    _required("content"),
    sa.Column("title", sa.Text),
)

# No foreign keys: each would lock a parent row for every decision, and parents are never deleted.
decisions = sa.Table(
    "decisions",
    metadata,
    sa.Column("id", sa.Uuid(as_uuid=False), primary_key=True),
    _required("scorecard"),
    sa.Column("application_id", sa.Text),
    _required("decision"),
    sa.Column("label", sa.Text),
    sa.Column("referred_for", sa.Text),
    sa.Column("score", sa.Double),
    sa.Column("cutoff", sa.Double),
    _required("strategy"),
    _required("publication_id", sa.Integer),
    sa.Column("probability_of_default", sa.Double),
    _required("reason_codes", _JSON),
    _required("decided_at", UtcTime),
    _required("requested_by"),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("batch_position", sa.Integer),
    sa.Column("request_hash", sa.Text),
    sa.Column("test", sa.Boolean),
    sa.Column("tier", sa.Text),
    sa.Column("grade", sa.Text),
    sa.Column("cutoff_grade", sa.Text),
    sa.Index("decisions_by_scorecard", "scorecard", "id"),
    _partial_index("decisions_by_application", "application_id", "id"),
    _partial_index(
        "one_decision_a_key", "idempotency_key", "requested_by", "batch_position", unique=True
    ),
)
