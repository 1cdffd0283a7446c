"""Cutpoint searches and model fits. They store nothing."""

from fastapi import Request, Response
from pydantic import BaseModel, create_model

from cutline.api.openapi import json_or_file_body, query_parameters
from cutline.api.routing import TheWorker, keyed_router, needs
from cutline.api.uploads import answer_upload
from cutline.report.tiers import PricedTiersOptions, priced_tiers
from cutline.store.database import Database
from cutline.studies.answers import TiersAnswer
from cutline.worker import upload_tasks
from cutline.worker.upload_json import ComparisonBody
from cutline.worker.upload_tasks import Study, with_reading
from cutline.worker.uploads import Upload

router = keyed_router("Cutpoint search")

_COUNTS = {
    "score": [580, 620, 660, 700, 740, 780],
    "goods": [410, 780, 1150, 1420, 1260, 720],
    "bads": [52, 61, 49, 33, 15, 4],
}
_FEATURES = {
    "features": {"late_payments": [0, 1, 2, 0, 1, 2], "owns_home": [0, 1, 0, 1, 0, 1]},
    "bad": [0, 0, 0, 1, 1, 1],
    "weight": [900, 400, 60, 9, 30, 12],
}


_STUDIES = upload_tasks.STUDIES | {
    "tiers": Study(priced_tiers, PricedTiersOptions, with_reading(TiersAnswer), ComparisonBody)
}


def _run(db: Database, upload: Upload, kind: str) -> BaseModel:
    return upload_tasks.answer_study(db, upload, _STUDIES[kind])


def _add(kind: str, path: str, summary: str, example: object) -> None:
    study = _STUDIES[kind]
    name = study.options.__name__.removesuffix("Options")
    body = create_model(f"{name}Request", __base__=(study.body, study.options))

    async def endpoint(worker: TheWorker, request: Request) -> Response:
        """Send JSON with the options in it, or a file with the options in the query string."""
        return await answer_upload(worker, request, _run, kind)

    router.post(
        path,
        name=f"{kind.replace('-', '_')}_study",
        summary=summary,
        response_model=study.answer,
        openapi_extra=needs(
            "read",
            *(404, 429),
            parameters=query_parameters(study.options, study.file_options),
            requestBody=json_or_file_body(body, example=example),
        ),
    )(endpoint)


_add("ks", "/cutpoints/ks", "The largest gap between goods and bads", _COUNTS)
_add("chi-square", "/cutpoints/chi-square", "The ten most significant cutoffs", _COUNTS)
_add(
    "tree",
    "/cutpoints/tree",
    "A tree's or a rule learner's cutoff",
    _COUNTS | {"algorithm": "cart"},
)
_add(
    "cost",
    "/cutpoints/cost",
    "The cheapest cutoff",
    _COUNTS | {"lost_profit": 1, "default_loss": 20},
)
_add(
    "evaluate", "/cutpoints/evaluate", "Effect sizes of cutoffs", _COUNTS | {"cutoffs": [660, 700]}
)
_add("compare", "/cutpoints/compare", "Every method, judged on a holdout", _COUNTS)
_add("tiers", "/cutpoints/tiers", "The best cutoffs for price tiers", _COUNTS | {"count": 3})
_add("model", "/models/fit", "A weighted logistic regression", _FEATURES)
