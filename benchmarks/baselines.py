"""What /decision is measured against. Served by `benchmarks.decisions`, with the same schema."""

import os
from datetime import UTC, datetime
from functools import cache
from typing import Literal
from uuid import uuid4

import sqlalchemy as sa
from fastapi import FastAPI
from pydantic import BaseModel, ConfigDict

from cutline.store import tables
from cutline.store.dialects import create_engine

app = FastAPI(telemetry={"tracing": False, "metrics": False, "logs": False})


class Application(BaseModel):
    model_config = ConfigDict(extra="forbid")

    scorecard: str
    score: float | None = None
    features: dict[str, float] | None = None
    application_id: str | None = None
    reason_codes: list[str] = []


class Decision(BaseModel):
    id: str
    scorecard: str
    application_id: str | None
    decision: Literal["accept", "decline", "refer"]
    label: str | None = None
    referred_for: str | None = None
    score: float | None
    cutoff: float
    status: str = "cutoff"
    strategy: str = "static"
    publication_id: int
    probability_of_default: float | None = None
    reason_codes: list[str]
    decided_at: datetime


def _decide(body: Application, cutoff: float, publication_id: int) -> Decision:
    return Decision(
        id=str(uuid4()),
        scorecard=body.scorecard,
        application_id=body.application_id,
        decision="accept" if body.score is not None and body.score >= cutoff else "decline",
        score=body.score,
        cutoff=cutoff,
        publication_id=publication_id,
        reason_codes=body.reason_codes,
        decided_at=datetime.now(UTC),
    )


@app.post("/bare")
async def bare(body: Application) -> Decision:
    """No key, no database and no log."""
    return _decide(body, 660, 1)


@app.post("/usual")
def usual(body: Application) -> Decision:
    """One SELECT and one INSERT, on Cutline's own tables. No key and no log."""
    live = tables.publications
    newest = sa.select(live.c.cutoff, live.c.id).filter_by(
        scorecard=body.scorecard, strategy="live"
    )
    with _engine().begin() as connection:
        cutoff, publication_id = connection.execute(
            newest.order_by(live.c.id.desc()).limit(1)
        ).one()
        decision = _decide(body, cutoff, publication_id)
        row = decision.model_dump(exclude={"status"}) | {"requested_by": "usual"}
        connection.execute(tables.decisions.insert(), row)
    return decision


@app.get("/ready")
async def ready() -> bool:
    return True


@cache
def _engine() -> sa.Engine:
    return create_engine(os.environ["CUTLINE_DATABASE_URL"])
