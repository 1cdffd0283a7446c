"""Price tiers with each one's rate beside its break-even rate, and as one HTML file."""

from dataclasses import replace

import numpy as np

from cutline.display.tiers import tiers_context
from cutline.errors import InputError
from cutline.files.options import Reading
from cutline.policy.appraisal.tiers import tier_positions
from cutline.policy.costs.basis import PAIR, NoCosts
from cutline.policy.scorecard.tiers import PriceTier
from cutline.report.draft import Draft, draft_scorecard
from cutline.report.options import PricingOptions, ReportOptions
from cutline.report.page import standalone
from cutline.studies.answers import TiersAnswer
from cutline.studies.options import TiersOptions
from cutline.studies.samples import Sample, ScoredLoans
from cutline.studies.tiers import tiers_study
from cutline.validation import validated


class PricedTiersOptions(PricingOptions, TiersOptions):
    pass


def priced_tiers(
    sample: Sample, options: PricedTiersOptions, holdout: Sample | None = None
) -> TiersAnswer:
    """Finds the tiers. With `funding_rate`, each has its rate and its break-even rate."""
    if not options.pricing:
        return tiers_study(sample, options, holdout)
    # The terms value each tier, so one pair of costs from a profit column would only confuse.
    loans = _loans(sample)
    answer = tiers_study(replace(loans, profit=None), options, holdout)
    draft = _draft(loans, options, answer.cutoffs[-1])
    tiers = [PriceTier(name=str(n), cutoff=t.cutoff) for n, t in enumerate(answer.tiers, 1)]
    positions = tier_positions(draft.appraisal, tiers, None)
    priced = [
        tier.model_copy(update=position.model_dump(include={"rate", "break_even_rate"}))
        for tier, position in zip(answer.tiers, positions, strict=True)
    ]
    lack = (
        [f"The tiers have no rates: {draft.basis.reason}."]
        if isinstance(draft.basis, NoCosts)
        else []
    )
    return answer.model_copy(update={"tiers": priced, "warnings": [*answer.warnings, *lack]})


def costs_of_terms(sample: Sample, options: PricedTiersOptions) -> dict[str, float]:
    """The one pair of costs that the loans' terms give, if they give any."""
    loans = _loans(sample)
    basis = _draft(loans, options, float(np.nanquantile(loans.score, 0.5, method="lower"))).basis
    return {} if isinstance(basis, NoCosts) else basis.costs.model_dump(include=set(PAIR))


def _loans(sample: Sample) -> ScoredLoans:
    if not (isinstance(sample, ScoredLoans) and sample.tape):
        raise InputError(
            "funding_rate: valuing loans from their terms needs a file with a row for each loan, "
            "its month, and the date of any default"
        )
    return sample


def _draft(loans: ScoredLoans, options: PricedTiersOptions, cutoff: float) -> Draft:
    assert loans.tape is not None
    scale = {"direction": options.direction, "special_codes": options.special_codes or None}
    asked = validated(ReportOptions, {"cutoff": cutoff, **scale, **options.pricing})
    return draft_scorecard(loans.tape, asked, None)


def tiers_html(answer: TiersAnswer, reading: Reading, title: str) -> str:
    found = tiers_context(answer)
    return standalone("tiers_page.html", answer=answer, found=found, reading=reading, title=title)
