from datetime import UTC, datetime

import pytest

from cutline.errors import InputError
from cutline.settings import Settings, load_settings, refit_trigger
from cutline.store.database import Database


def test_the_job_runs_daily_by_default():
    trigger = refit_trigger(Settings.model_fields["refit_cron"].default)
    after = datetime(2024, 3, 5, 3, tzinfo=UTC)
    assert trigger.get_next_fire_time(None, after) == datetime(2024, 3, 6, 2, tzinfo=UTC)


@pytest.mark.parametrize("cron", ["daily", "61 * * * *", "0 2 * * 1", "0 2 1 * mon"])
def test_a_schedule_that_is_wrong_or_could_be_misread_is_refused(monkeypatch, cron):
    monkeypatch.setenv("CUTLINE_REFIT_CRON", cron)
    with pytest.raises(InputError, match="CUTLINE_REFIT_CRON"):
        load_settings()


@pytest.mark.parametrize("scheme", ["postgres", "postgresql"])
def test_both_postgres_schemes_are_taken_and_the_password_is_never_printed(scheme):
    address = Database(f"{scheme}://cutline:secret@127.0.0.1/loans").address
    assert address == "postgresql+psycopg://cutline:***@127.0.0.1/loans"


@pytest.mark.parametrize("url", ["mysql://root:secret@127.0.0.1/x", "secret", "sqlite://"])
def test_any_other_database_is_refused_without_repeating_the_url(url):
    with pytest.raises(InputError, match="CUTLINE_DATABASE_URL") as refusal:
        Database(url)
    assert "secret" not in str(refusal.value)
