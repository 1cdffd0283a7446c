import pytest

from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.files.scores import read_scores
from cutline.policy.book.tally import tally
from cutline.policy.months import format_month
from cutline.policy.scorecard.bands import Bands

BANDS = Bands((300, 600, 680, 850), "higher_is_safer")


@pytest.fixture
def upload(tmp_path):
    """Saves text or bytes under a name that says nothing of the format."""

    def save(content):
        path = tmp_path / "upload[1]"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def scores(upload):
    return lambda content, **options: read_scores(upload(content), ReadOptions(**options))


@pytest.fixture
def outcomes(upload):
    return lambda content, **options: read_outcomes(upload(content), ReadOptions(**options))


@pytest.fixture
def counts(outcomes):
    """Goods and bads by month and horizon, on a scorecard with edges 300, 600, 680 and 850."""

    def count(content, **options):
        found = tally(BANDS, 12, outcomes(content, **options)[0])
        return Counts(found)

    return count


class Counts(dict):
    def __init__(self, found):
        self.left_out = found.left_out.model_dump(exclude_defaults=True)
        self.warnings = " ".join(found.warnings)
        for c in found.cohorts:
            self[format_month(c.month), c.horizon_months] = (c.goods.sum(), c.bads.sum())
