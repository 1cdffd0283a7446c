"""From applications to decisions. Nothing here is stored: see `commit`."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

from pydantic import ConfigDict, Field, with_config
from typing_extensions import TypedDict

from cutline import limits
from cutline.errors import InputError
from cutline.operations.decisions.live_cutoffs import LiveCutoff
from cutline.policy.fields import Name, Number, ShortText
from cutline.policy.live.test_share import is_drawn
from cutline.policy.scorecard.score_model import Assessment, Features
from cutline.store.decisions import Decision, format_time, new_ids

_STRICT = ConfigDict(extra="forbid", allow_inf_nan=False)


# Dictionaries, since building 10,000 models would cost more than deciding them.
@with_config(_STRICT)
class Application(TypedDict, total=False):
    """Give `score` or `grade`, which may be null, or `features` for the scorecard's model."""

    score: Number | None
    grade: ShortText | None
    features: Features | None
    application_id: ShortText | None
    reason_codes: Annotated[list[ShortText], Field(max_length=limits.REASON_CODES)] | None


@with_config(_STRICT)
class DecisionRequest(Application):
    scorecard: Name


@with_config(_STRICT)
class BatchRequest(TypedDict):
    scorecard: Name
    applications: Annotated[
        list[Application], Field(min_length=1, max_length=limits.BATCH_APPLICATIONS, fail_fast=True)
    ]


def decide(
    live: LiveCutoff, applications: Sequence[Application], now: datetime, *, batch: bool = False
) -> list[Decision]:
    """Decides the applications. If one cannot be decided, they are all refused."""
    publication, judge = live.publication, live.rule.judge
    labels, share = vars(live.terms.labels), live.terms.test_share
    calibration, tier_of, grade_of = live.calibration, live.rule.tier_of, live.rule.grade_of
    decided_at = format_time(now)
    decisions: list[Decision] = []
    for decision_id, application in zip(new_ids(now, len(applications)), applications, strict=True):
        score, grade, assessment = application.get("score"), application.get("grade"), None
        if score is None or grade is not None or "features" in application:
            try:
                assessment = _assess(live, application)
            except InputError as error:
                place = f"applications[{len(decisions)}]." if batch else ""
                raise InputError(f"{place}{error}") from None
            score = assessment.score if assessment else score
        if grade is not None:
            score = live.rule.score_of(grade)
        verdict, referred_for = judge(score)
        if grade is not None and score is None:
            referred_for = "out_of_range"
        test = False
        if live.draw_key and share and score is not None and live.rule.is_near_miss(score):
            test = is_drawn(share, live.draw_key, application.get("application_id") or decision_id)
            if test:
                verdict, referred_for = "accept", None

        probability = None
        if score is not None and referred_for != "out_of_range":
            if calibration:
                probability = calibration.probability_of_default(score)
            elif assessment:
                probability = assessment.probability_of_default
        codes = application.get("reason_codes")
        if not codes:
            codes = assessment.reason_codes if assessment and verdict == "decline" else []

        decisions.append(
            {
                "id": decision_id,
                "scorecard": publication.scorecard,
                "application_id": application.get("application_id"),
                "decision": verdict,
                "label": labels[verdict],
                "referred_for": referred_for,
                "score": score,
                "cutoff": publication.cutoff,
                "status": publication.status,
                "strategy": publication.follows or publication.strategy,
                "publication_id": publication.id,
                "probability_of_default": probability,
                "reason_codes": codes,
                "decided_at": decided_at,
                "test": test,
                "tier": tier_of(score) if verdict == "accept" and score is not None else None,
                "grade": grade_of(score) or grade,
                "cutoff_grade": publication.grade,
            }
        )
    return decisions


def _assess(live: LiveCutoff, application: Application) -> Assessment | None:
    """The model's view, if features are given. It refuses fields that do not go together."""
    features = application.get("features")
    if application.get("grade") is not None:
        if not live.terms.grades:
            raise InputError(f"grade: {live.publication.scorecard} has no grades, so give a score")
        if features is not None or application.get("score") is not None:
            raise InputError("grade: give it in place of a score or features, not beside them")
    if features is None:
        if "score" not in application and "grade" not in application:
            raise InputError("score: give a score (null if the applicant has none) or features")
        return None
    if application.get("score") is not None:
        raise InputError("score: give a score or features, not both")
    if live.terms.model is None:
        raise InputError(f"features: {live.publication.scorecard} has no model, so give a score")
    return live.terms.model.assess(features)
