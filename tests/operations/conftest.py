import pytest

from tests.support.lender import Lender


@pytest.fixture
def lender(db):
    return Lender(db)
