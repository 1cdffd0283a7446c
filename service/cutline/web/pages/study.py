"""A cutpoint study of one file, laid out for a credit committee."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from fastapi import Response

from cutline.display import formats
from cutline.display.chart import Axis, Chart, Mark, Point, Series
from cutline.display.tiers import tiers_context
from cutline.errors import CutlineError, InputError
from cutline.files.graded_options import GradedOptions
from cutline.files.options import Reading, ReadOptions
from cutline.files.scores import read_scores
from cutline.policy.scorecard.codes import codes_chosen, special_codes
from cutline.policy.scorecard.grades import Grades
from cutline.report.tiers import PricedTiersOptions, costs_of_terms, priced_tiers
from cutline.store.database import Database
from cutline.studies import intake
from cutline.studies.answers import ChiSquareAnswer, CompareAnswer, KsAnswer, TiersAnswer
from cutline.studies.cutpoints import chi_square_study, compare_study, ks_study
from cutline.studies.options import ChiSquareOptions, CompareOptions, KsOptions
from cutline.studies.samples import ScoredLoans
from cutline.validation import options_from_text
from cutline.web.fields import fields_of
from cutline.web.pages import results
from cutline.web.routing import Pages
from cutline.web.uploads import (
    NOT_OF_A_SEARCH,
    file_form,
    file_options,
    refilled_form,
    work_on_file,
)
from cutline.web.visit import Fields, View, Visit
from cutline.worker.uploads import Upload

pages = Pages()

# Shown on the report, and of no use to the methods.
_CAPTIONS = ("title", "file_name")
_OF_TIERS = PricedTiersOptions.model_fields.keys() - CompareOptions.model_fields.keys()
_METHODS = {
    "ks": "KS",
    "chi_square": "Chi-square",
    "c45": "C4.5",
    "random_tree": "Random tree",
    "cart": "CART",
    "ripper": "RIPPER",
    "ridor": "Ridor",
    "cost": "Least cost",
    "given": "Your cutoff",
}


@dataclass(frozen=True)
class _Study:
    reading: Reading
    options: CompareOptions
    # Whether the file marks its own holdout, which KS and chi-square then leave out.
    marks_holdout: bool
    ks: KsAnswer
    chi_square: ChiSquareAnswer
    comparison: CompareAnswer
    tiers: TiersAnswer | None


@pages.apart("GET", "/study", "read")
def study_form(view: View) -> Response:
    return refilled_form(view, _form)


@pages.post("/study", "read", "upload")
async def study(visit: Visit) -> Response:
    found = await work_on_file(visit, _run)
    if isinstance(found, CutlineError):
        return _form(visit, found)
    return await visit.in_page_process(partial(_keep, found=found))


def _keep(view: View, found: _Study) -> Response:
    answers = (found.comparison, found.ks, found.chi_square)
    given = found.options.model_dump(mode="json", exclude_unset=True)
    body = view.fragment(
        "study.html",
        study=found,
        methods=_METHODS,
        warnings=list(dict.fromkeys(text for answer in answers for text in answer.warnings)),
        options=[
            (field.label, field.text(given[field.name]))
            for field in fields_of(CompareOptions)
            if field.name in given
        ],
        grades=found.reading.grades,
        tiers=found.tiers and tiers_context(found.tiers),
        ks_chart=_distributions(found.ks, found.reading.grades),
        chi_square_chart=_chi_square_curve(found.chi_square, found.reading.grades),
        now=view.db.now(),
    )
    typed = dict(view.fields)
    title = typed.get("title") or f"Cutpoint study: {typed.get('file_name', 'loans')}"
    statuses = [status.model_dump() for status in found.reading.statuses]
    form = {"fields": view.fields, "statuses": statuses}
    return results.keep(view, title=title[:200], section="study", body=body, **form)


def _form(view: View, error: CutlineError | None = None, **context: object) -> Response:
    # The page shows both rankings.
    methods = [field for field in fields_of(CompareOptions) if field.name != "rank_by"]
    options = file_options(unused=NOT_OF_A_SEARCH)
    context |= {"methods": methods, "of_tiers": list(fields_of(PricedTiersOptions))}
    return file_form(view, "study_form.html", error, options=options, **context)


def _tier_options(fields: Fields) -> PricedTiersOptions | None:
    """None unless the form asks for tiers."""
    own = [name for name, _ in fields if name in _OF_TIERS]
    if not own:
        return None
    if "count" not in own:
        raise InputError(f"count: give the number of tiers, since {own[0]} applies only to them")
    known = PricedTiersOptions.model_fields.keys() - {"bootstrap_runs"}
    return options_from_text(PricedTiersOptions, [pair for pair in fields if pair[0] in known])


def _run(_: Database, upload: Upload, __: str) -> _Study:
    fields = [pair for pair in upload.options if pair[0] not in _CAPTIONS]
    of_tiers = _tier_options(fields)
    given = GradedOptions(CompareOptions, [pair for pair in fields if pair[0] not in _OF_TIERS])
    read_options = options_from_text(ReadOptions, given.others)
    sample, reading = read_scores(
        upload.path, read_options, terms=bool(of_tiers and of_tiers.pricing)
    )
    options = given.settled(reading.grades)
    if not (options.special_codes or reading.grades) and (codes := special_codes(sample.score)):
        options = options.model_copy(update={"special_codes": codes})
        of_tiers = of_tiers and of_tiers.model_copy(update={"special_codes": codes})
        reading.notes.append(f"{codes_chosen(codes)}.")
    if of_tiers and of_tiers.pricing:
        # One source of costs prices the cutoffs and the tiers alike.
        if options.lost_profit or options.default_loss:
            raise InputError("give funding_rate, or lost_profit and default_loss, but not both")
        pair = costs_of_terms(sample, of_tiers)
        options, of_tiers = options.model_copy(update=pair), of_tiers.model_copy(update=pair)
        sample = replace(sample, profit=None) if isinstance(sample, ScoredLoans) else sample
    # The page shows both rankings.
    comparison = compare_study(sample, options.model_copy(update={"rank_by": "phi"}))
    searched, holdout = intake.part(sample, None, None)

    # The comparison's resamples are of phi. Here they would repeat each whole search.
    shared = options.model_dump(exclude={"bootstrap_runs"})
    ks, chi_square = (
        {name: value for name, value in shared.items() if name in method.model_fields}
        for method in (KsOptions, ChiSquareOptions)
    )
    return _Study(
        reading=reading,
        options=options,
        marks_holdout=holdout is not None,
        ks=ks_study(searched, KsOptions(**ks)),
        chi_square=chi_square_study(searched, ChiSquareOptions(**chi_square)),
        comparison=comparison,
        tiers=priced_tiers(sample, of_tiers) if of_tiers else None,
    )


def _distributions(ks: KsAnswer, grades: Grades) -> Chart:
    goods: list[Point] = [(point.cutoff, point.edf_good) for point in ks.curve]
    bads: list[Point] = [(point.cutoff, point.edf_bad) for point in ks.curve]
    # Constraints can move the cutoff, but the gap is marked where it is widest.
    widest = max(ks.curve, key=lambda point: abs(point.edf_good - point.edf_bad))
    gap = f"D = {ks.statistic:.3f}"
    safer = ks.direction == "higher_is_safer"
    side = "above" if safer else "below"
    steps_at: Literal["start", "end"] = "start" if safer else "end"
    return Chart(
        "Distribution functions",
        f"The share of goods and of bads at or {side} each score. The widest gap, {gap}, "
        f"is at {formats.score(widest.cutoff, grades)}.",
        Axis("Score", "score"),
        Axis(f"Share at or {side} the score", "percent", from_zero=True),
        [Series("Goods", goods, "line", 2, steps_at), Series("Bads", bads, "dashed", 3, steps_at)],
        [Mark(gap, widest.cutoff, (widest.edf_good, widest.edf_bad))],
    )


def _chi_square_curve(answer: ChiSquareAnswer, grades: Grades) -> Chart:
    peak = answer.maximum
    top: list[Point] = [(row.cutoff, row.statistic) for row in answer.top]
    chosen = answer.cutoff
    return Chart(
        "Chi-square by cutoff",
        f"Pearson's statistic peaks at {formats.score(peak.cutoff, grades)}, "
        f"with {formats.fixed(peak.statistic)}.",
        Axis("Cutoff score", "score"),
        Axis("Chi-square", "figure", from_zero=True),
        [
            Series("Chi-square", [(point.cutoff, point.statistic) for point in answer.curve]),
            Series("Top ten", top, "dots", 3),
        ],
        [] if chosen is None else [Mark(f"Cutoff {formats.score(chosen, grades)}", chosen)],
    )
