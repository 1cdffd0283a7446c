from datetime import UTC, datetime

import pytest

from cutline import schedule
from cutline.errors import InputError
from cutline.settings import load_settings


@pytest.mark.parametrize(
    ("cron", "days"),
    [
        ("", "03-06 03-07 03-08"),
        ("0 2 1 jan-dec/3 *", "04-01 07-01 10-01"),
        ("0 2 * * sun-thu", "03-06 03-07 03-10"),
        ("0 2 * * 1", "03-11 03-18 03-25"),
        ("0 2 * * 0", "03-10 03-17 03-24"),
        ("0 2 * * 7", "03-10 03-17 03-24"),
        ("0 2 * * sat-sun", "03-09 03-10 03-16"),
        ("0 2 7 * mon", "03-07 03-11 03-18"),
        ("0 2 last * *", "03-31 04-30 05-31"),
        ("@monthly", "04-01 05-01 06-01"),
    ],
)
def test_the_schedule_follows_crontab_and_is_daily_by_default(monkeypatch, cron, days):
    monkeypatch.setenv("CUTLINE_REFIT_CRON", cron)
    time = datetime(2024, 3, 5, 3, tzinfo=UTC)  # A Tuesday.
    for day in days.split():
        time = schedule.next_run(load_settings().refit_cron, time)
        assert f"{time:%m-%d}" == day


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("REFIT_CRON", c) for c in ("daily", "61 * * * *", "0 2 30 2 *", "0 0 2 * * *")),
        *(("PUBLIC_URL", url) for url in ("/cutline", "https://a.example/x?y", "https://a/b c")),
    ],
)
def test_a_wrong_setting_is_refused_by_name(monkeypatch, name, value):
    monkeypatch.setenv(f"CUTLINE_{name}", value)
    with pytest.raises(InputError, match=f"CUTLINE_{name}"):
        load_settings()
