import json
from contextlib import closing

import pytest

from cutline.operations.decisions.commit import first_answer
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.store.released import CLAIM, DUMPED_AT, DUMPS, contents, restore
from tests.support.lender import Lender


def assert_kept(then, now, place=""):
    """A later release may add fields, and nothing else."""
    if isinstance(then, dict):
        for field, value in then.items():
            assert_kept(value, now[field], f"{place}.{field}")
    elif isinstance(then, list):
        for index, pair in enumerate(zip(then, now, strict=True)):
            assert_kept(*pair, f"{place}[{index}]")
    else:
        assert then == now, place


def test_the_current_schema_has_a_dump(db):
    assert (DUMPS / migrate(db)).is_dir()


@pytest.mark.parametrize("folder", sorted(DUMPS.iterdir()), ids=lambda folder: folder.name)
def test_a_released_database_upgrades_whole_and_carries_on(folder, database_url, clock):
    kind = "sqlite" if database_url.startswith("sqlite") else "postgres"
    then = json.loads((folder / f"{kind}.json").read_text(encoding="utf-8"))
    assert all(then.values())
    restore(folder, database_url)
    clock.set(DUMPED_AT)
    with closing(Database(database_url, clock)) as db:
        migrate(db)
        assert_kept(then, contents(db))
        claimed = [each for each in then["decisions"] if each["scorecard"] == "cards"]
        assert_kept(claimed, first_answer(db, "ann", CLAIM))

        lender = Lender(db)
        lender.refit()
        assert (lender.series("annual"), lender.live) == ([("2022-01", 660)], 670)
        lender.approve(lender.pending[0])
        clock.set("2022-06-01")
        assert (lender.live, lender.decide(650)["decision"]) == (660, "refer")
