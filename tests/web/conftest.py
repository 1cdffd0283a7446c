from contextlib import closing

import pytest

from cutline.store.database import Database
from tests.support.case_study import load_portfolio
from tests.support.servers import Server
from tests.web.visitors import signed_in


@pytest.fixture(scope="session")
def site(new_database):
    """A server with the demo's portfolio, which tests only read."""
    with new_database("sqlite") as url, Server(url) as running:
        with closing(Database(url)) as db:
            load_portfolio(db)
        yield running


@pytest.fixture(scope="session")
def admin(site):
    return signed_in(site, site.key)
