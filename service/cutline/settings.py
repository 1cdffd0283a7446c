"""Settings of the service, from CUTLINE_* variables."""

from typing import Literal

from apscheduler.triggers.cron import CronTrigger
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from cutline.errors import InputError

_DAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CUTLINE_", env_ignore_empty=True)

    database_url: str = Field("sqlite:///cutline.db", repr=False)
    refit_cron: str = "0 2 * * *"
    database_timeout_seconds: float = Field(3, ge=0.1, le=60)
    task_processes: int = Field(2, ge=1, le=64)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, level: str) -> str:
        return level.lower()

    @field_validator("refit_cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        refit_trigger(cron)
        return cron


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"CUTLINE_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise InputError("; ".join(faults)) from None


def refit_trigger(cron: str) -> CronTrigger | None:
    """None when the schedule is `off`."""
    if cron == "off":
        return None
    fields = cron.split()
    if len(fields) == 5:
        # APScheduler numbers days from Monday and cron from Sunday, and they combine the two
        # day fields differently. Refusing is better than running on the wrong day.
        if any(character.isdigit() for character in fields[4]):
            raise ValueError(f"write the day of the week as a name: {', '.join(_DAYS)}")
        if fields[2] != "*" and fields[4] != "*":
            raise ValueError("give a day of the month or a day of the week, not both")
    return CronTrigger.from_crontab(cron, timezone="UTC")
