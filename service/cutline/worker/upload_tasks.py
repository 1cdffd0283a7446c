"""What a task process does with an upload, be it JSON or a file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, Field, create_model

from cutline.errors import InputError
from cutline.files.graded_options import GradedOptions
from cutline.files.options import Reading, ReadOptions, RowOptions
from cutline.files.scores import read_features, read_scores
from cutline.operations import analysis
from cutline.operations.outcomes import applications, recording
from cutline.operations.outcomes.applications import ApplicationsReceipt
from cutline.operations.outcomes.receipts import Receipt
from cutline.operations.outcomes.recording import DryRun, OutcomeOptions
from cutline.operations.transaction import reading
from cutline.policy.fields import Record
from cutline.store.database import Database
from cutline.store.outcomes import Selection
from cutline.studies import answers, options
from cutline.studies.cutpoints import (
    chi_square_study,
    compare_study,
    cost_study,
    evaluate_study,
    ks_study,
    tree_study,
)
from cutline.studies.models import model_study
from cutline.studies.samples import FeatureRows, Sample
from cutline.validation import options_from_text, split_options, validated
from cutline.worker.upload_json import (
    ComparisonBody,
    FeatureFileOptions,
    ModelBody,
    OutcomesBody,
    SampleBody,
)
from cutline.worker.uploads import Upload


@dataclass(frozen=True)
class Study:
    run: Callable[..., Record]
    options: type[Record]
    answer: type[Record]
    body: type[Record] = SampleBody
    file_options: type[ReadOptions] = ReadOptions


def with_reading(answer: type[Record]) -> type[Record]:
    reading = Field(description="How the file was read. Null for JSON.")
    return create_model(answer.__name__, __base__=answer, reading=(Reading | None, reading))


STUDIES = {
    "ks": Study(ks_study, options.KsOptions, with_reading(answers.KsAnswer)),
    "chi-square": Study(
        chi_square_study, options.ChiSquareOptions, with_reading(answers.ChiSquareAnswer)
    ),
    "tree": Study(tree_study, options.TreeOptions, with_reading(answers.TreeAnswer)),
    "cost": Study(cost_study, options.CostOptions, with_reading(answers.CostAnswer)),
    "evaluate": Study(
        evaluate_study, options.EvaluateOptions, with_reading(answers.EvaluateAnswer)
    ),
    "compare": Study(
        compare_study,
        options.CompareOptions,
        with_reading(answers.CompareAnswer),
        ComparisonBody,
    ),
    "model": Study(
        model_study,
        options.ModelOptions,
        with_reading(answers.ModelAnswer),
        ModelBody,
        FeatureFileOptions,
    ),
}


def record_outcomes(db: Database, upload: Upload, name: str, actor: str) -> Receipt:
    given, read_options = split_options(upload.options, OutcomeOptions, ReadOptions)
    if (data := upload.json()) is None:
        return recording.record_file(db, name, actor, upload.path, read_options, **dict(given))
    in_query = read_options.model_dump(exclude_unset=True)
    _refuse_options(["remember"] * given.remember, "it applies only to files")
    _refuse_options(sorted(in_query.keys() - RowOptions.model_fields), "it applies only to files")
    body = validated(OutcomesBody, data)
    in_body = body.model_dump(exclude={"rows", "dry_run"}, exclude_none=True)
    _refuse_options(sorted(in_query.keys() & in_body.keys()), "it is given twice")
    chosen, dry_run = RowOptions(**in_query, **in_body), given.dry_run or body.dry_run
    return recording.record_json(db, name, actor, list(body.rows), chosen, dry_run=dry_run)


def record_applications(db: Database, upload: Upload, name: str, actor: str) -> ApplicationsReceipt:
    given, options = split_options(upload.options, DryRun, ReadOptions)
    return applications.record_applications(db, name, actor, upload.path, options, **dict(given))


def run_study(db: Database, upload: Upload, kind: str) -> BaseModel:
    return answer_study(db, upload, STUDIES[kind])


def answer_study(db: Database, upload: Upload, study: Study) -> BaseModel:
    how_read = None
    if (data := upload.json()) is None:
        chosen = GradedOptions(study.options, upload.options)
        read_options = options_from_text(study.file_options, chosen.others)
        sample, how_read = _read(upload, read_options, terms=chosen.wants_terms)
        answer = study.run(sample, chosen.settled(how_read.grades))
    else:
        _refuse_options([name for name, _ in upload.options], "with JSON, options go in the body")
        answer = _run_on_json(db, study, data)
    return study.answer.model_construct(None, **dict(answer, reading=how_read))


def _read(
    upload: Upload, read_options: ReadOptions, *, terms: bool
) -> tuple[Sample | FeatureRows, Reading]:
    if not isinstance(read_options, FeatureFileOptions):
        return read_scores(upload.path, read_options, terms=terms)
    plain = ReadOptions(**read_options.model_dump(exclude={"features"}, exclude_unset=True))
    return read_features(upload.path, plain, read_options.features)


def _run_on_json(db: Database, study: Study, data: Mapping[str, Any]) -> Record:
    option_names = study.options.model_fields
    chosen = {name: value for name, value in data.items() if name in option_names}
    body: Any = validated(study.body, {k: v for k, v in data.items() if k not in option_names})
    samples = []
    for part in filter(None, (body, getattr(body, "holdout", None))):
        if getattr(part, "scorecard", None) is None:
            samples.append(part.columns())
            continue
        with reading(db, part.scorecard) as tx:
            selection = Selection(part.first, part.last, part.horizon_months)
            samples.append(analysis.stored_sample(tx, selection))
        if chosen.get("direction") not in (None, tx.card.direction):
            raise InputError(f"direction: the scorecard {tx.name} is {tx.card.direction}")
        chosen["direction"] = tx.card.direction
    return study.run(samples[0], validated(study.options, chosen), *samples[1:])


def _refuse_options(names: list[str], why: str) -> None:
    if names:
        raise InputError(f"{names[0][:80]}: {why}")
