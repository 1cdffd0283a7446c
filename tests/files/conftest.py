import pytest

from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.files.scores import read_scores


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
