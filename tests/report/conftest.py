import pytest


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.write_csv(tmp_path / "loans.csv")
        return tmp_path / "loans.csv"

    return save
