"""The first schema."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_APPEND_ONLY = ("outcomes", "publications", "audit")
_TIME = sa.DateTime(timezone=True)


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, primary_key=True)


def _scorecard() -> sa.Column[str]:
    return sa.Column("scorecard", sa.Text, sa.ForeignKey("scorecards.name"), nullable=False)


def _required(**kinds: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in kinds.items()]


def _optional(**kinds: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name, kind in kinds.items()]


def upgrade() -> None:
    _create_access()
    _create_history()
    _create_records()
    _create_decisions()
    _forbid_rewriting()


def _create_access() -> None:
    stamp = op.create_table("change_stamp", _id(), *_required(stamp=sa.Text))
    op.bulk_insert(stamp, [{"id": 1, "stamp": "new"}])
    op.create_table(
        "api_keys",
        *_required(name=sa.Text, role=sa.Text, key_hash=sa.Text, created_at=_TIME),
        *_optional(revoked_at=_TIME),
        sa.PrimaryKeyConstraint("name"),
        sa.UniqueConstraint("key_hash"),
    )
    op.create_table(
        "sign_ins",
        *_required(token_hash=sa.Text, key_name=sa.Text, kind=sa.Text, expires_at=_TIME),
        sa.PrimaryKeyConstraint("token_hash"),
        sa.ForeignKeyConstraint(["key_name"], ["api_keys.name"]),
    )


def _create_history() -> None:
    op.create_table(
        "scorecards",
        *_required(name=sa.Text, settings=sa.JSON),
        *_optional(calibration=sa.JSON, drift=sa.JSON),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "outcomes",
        _scorecard(),
        *_required(month=sa.Text, horizon_months=sa.Integer, revision=sa.Integer),
        *_required(goods=sa.JSON, bads=sa.JSON, mean_score=sa.JSON, applications=sa.JSON),
        *_required(posted_at=_TIME, posted_by=sa.Text),
        sa.PrimaryKeyConstraint("scorecard", "month", "horizon_months", "revision"),
    )
    op.create_table(
        "publications",
        _id(),
        _scorecard(),
        *_required(strategy=sa.Text, effective_month=sa.Text),
        *_optional(review_month=sa.Text, cutoff=sa.Double, level=sa.Integer),
        *_required(reason=sa.Text, evidence=sa.JSON, backfilled=sa.Boolean),
        *_required(published_at=_TIME, published_by=sa.Text),
        *_optional(follows=sa.Text, source_id=sa.Integer, expires_at=_TIME, terms=sa.JSON),
        sa.ForeignKeyConstraint(["source_id"], ["publications.id"]),
        sa.UniqueConstraint(
            "scorecard", "strategy", "review_month", name="one_publication_a_review"
        ),
        sa.Index("publications_in_order", "scorecard", "strategy", "effective_month", "id"),
    )


def _create_records() -> None:
    op.create_table(
        "reviews",
        _id(),
        _scorecard(),
        *_required(strategy=sa.Text, month=sa.Text, on_request=sa.Boolean),
        *_required(status=sa.Text, reason=sa.Text, recorded_at=_TIME),
        sa.Column("publication_id", sa.Integer, sa.ForeignKey("publications.id")),
        sa.Index("reviews_in_order", "scorecard", "month", "id"),
    )
    op.create_table(
        "job_runs",
        _id(),
        _scorecard(),
        *_required(started_by=sa.Text, started_at=_TIME, finished_at=_TIME, status=sa.Text),
        *_optional(error=sa.Text),
        *_required(published=sa.Integer, held=sa.Integer, waiting=sa.Integer, gaps=sa.Integer),
        sa.Index("job_runs_in_order", "scorecard", "id"),
    )
    op.create_table(
        "proposals",
        _id(),
        _scorecard(),
        *_required(kind=sa.Text, status=sa.Text, waits_because=sa.JSON),
        *_optional(move=sa.JSON, settings=sa.JSON, swap_set=sa.JSON),
        *_required(proposed_at=_TIME, proposed_by=sa.Text),
        *_optional(resolved_at=_TIME, resolved_by=sa.Text, resolution=sa.Text),
        sa.Index("proposals_in_order", "scorecard", "id"),
    )
    op.create_table(
        "audit",
        _id(),
        *_required(at=_TIME, actor=sa.Text, action=sa.Text, details=sa.JSON),
        *_optional(scorecard=sa.Text),
        sa.Index("audit_in_order", "scorecard", "id"),
    )


def _create_decisions() -> None:
    op.create_table(
        "decisions",
        *_required(id=sa.Uuid, scorecard=sa.Text, decision=sa.Text, strategy=sa.Text),
        *_required(publication_id=sa.Integer, reason_codes=sa.JSON),
        *_required(decided_at=_TIME, requested_by=sa.Text),
        *_optional(application_id=sa.Text, label=sa.Text, referred_for=sa.Text),
        *_optional(score=sa.Double, cutoff=sa.Double, probability_of_default=sa.Double),
        *_optional(idempotency_key=sa.Text, batch_position=sa.Integer, request_hash=sa.Text),
        sa.PrimaryKeyConstraint("id"),
        sa.Index("decisions_by_scorecard", "scorecard", "id"),
    )
    for name, columns, unique in (
        ("decisions_by_application", ["application_id", "id"], False),
        ("one_decision_a_key", ["idempotency_key", "requested_by", "batch_position"], True),
    ):
        where = sa.text(f"{columns[0]} IS NOT NULL")
        op.create_index(
            name, "decisions", columns, unique=unique, postgresql_where=where, sqlite_where=where
        )


def _forbid_rewriting() -> None:
    if op.get_bind().dialect.name == "sqlite":
        for table in _APPEND_ONLY:
            for event in ("update", "delete"):
                op.execute(
                    f"CREATE TRIGGER {table}_no_{event} BEFORE {event} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
                )
        return
    op.execute(
        "CREATE FUNCTION refuse_rewrite() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"
    )
    for table in _APPEND_ONLY:
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_rewrite()"
        )
