"""A decision can be erased or pruned, and the database refuses any other change to it."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_REFUSAL = "a decision can only be erased or pruned"
_NO_REQUEST = (
    "NEW.idempotency_key IS NULL AND NEW.batch_position IS NULL AND NEW.request_hash IS NULL"
)
_ERASABLE = "'{application_id,reason_codes,idempotency_key,batch_position,request_hash}'::text[]"

# An erasure clears the request's key from all of its rows, and then replaces the applicant's id by
# a stand-in, which begins with a control character that no caller can send. Whole rows are
# compared, so that a column added later is guarded too. No message quotes a row.
_POSTGRES = (
    f"""
    CREATE FUNCTION allow_only_erasure() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        IF to_jsonb(NEW) = to_jsonb(OLD) OR (
            to_jsonb(NEW) - {_ERASABLE} = to_jsonb(OLD) - {_ERASABLE} AND {_NO_REQUEST}
            AND CASE WHEN NEW.application_id IS NOT DISTINCT FROM OLD.application_id
                THEN NEW.reason_codes::text = OLD.reason_codes::text
                ELSE ascii(NEW.application_id) = 127 AND ascii(OLD.application_id) <> 127
                    AND NEW.reason_codes::text = '[]'
            END
        ) THEN
            RETURN NEW;
        END IF;
        RAISE EXCEPTION '{_REFUSAL}';
    END $$
    """,
    f"""
    CREATE FUNCTION allow_only_pruning() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
        PERFORM FROM audit WHERE scorecard IS NULL AND CASE WHEN action = 'decisions_pruned'
            THEN (details ->> 'before')::timestamptz > OLD.decided_at END
        ORDER BY scorecard DESC, id DESC LIMIT 1;
        IF NOT FOUND THEN
            RAISE EXCEPTION '{_REFUSAL}';
        END IF;
        RETURN NULL;
    END $$
    """,
    "CREATE TRIGGER only_erasure BEFORE UPDATE ON decisions "
    "FOR EACH ROW EXECUTE FUNCTION allow_only_erasure()",
    # Checked at the commit, since `prune` writes its audit entry after it deletes.
    "CREATE CONSTRAINT TRIGGER only_pruning AFTER DELETE ON decisions INITIALLY DEFERRED "
    "FOR EACH ROW EXECUTE FUNCTION allow_only_pruning()",
    "CREATE TRIGGER no_truncate BEFORE TRUNCATE ON decisions EXECUTE FUNCTION refuse_rewrite()",
)

_ABORT = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
_SQLITE = (
    f"""
    CREATE TRIGGER decisions_keep_the_answer BEFORE UPDATE OF id, scorecard, decision, label,
        referred_for, score, cutoff, strategy, publication_id, probability_of_default, decided_at,
        requested_by, test
    ON decisions {_ABORT}
    """,
    f"""
    CREATE TRIGGER decisions_only_erasure BEFORE UPDATE ON decisions WHEN (
        {_NO_REQUEST} AND CASE WHEN NEW.application_id IS OLD.application_id
            THEN NEW.reason_codes = OLD.reason_codes AND OLD.idempotency_key IS NOT NULL
            ELSE unicode(NEW.application_id) = 127 AND unicode(OLD.application_id) <> 127
                AND NEW.reason_codes = '[]'
        END
    ) IS NOT TRUE {_ABORT}
    """,
    # SQLite cannot wait for the audit entry, so it guards the month that `prune` always keeps.
    f"""
    CREATE TRIGGER decisions_only_pruning BEFORE DELETE ON decisions
    WHEN date(OLD.decided_at, 'start of month') = date('now', 'start of month') {_ABORT}
    """,
)


def upgrade() -> None:
    op.create_table(
        "erasures",
        sa.Column("scorecard", sa.Text, sa.ForeignKey("scorecards.name"), primary_key=True),
        sa.Column("stand_in", sa.Text, primary_key=True),
    )
    for statement in _SQLITE if op.get_bind().dialect.name == "sqlite" else _POSTGRES:
        op.get_bind().exec_driver_sql(statement)
