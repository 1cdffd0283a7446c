"""Settings of the service, from CUTLINE_* variables."""

import re
from datetime import UTC, datetime
from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from cutline import schedule
from cutline.errors import InputError

_PUBLIC_URL = re.compile(r"https?://[\w.:\[\]-]+(/[\w.~-]+)*", re.ASCII)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CUTLINE_", env_ignore_empty=True)

    database_url: str = Field("sqlite:///cutline.db", repr=False)
    refit_cron: str = "0 2 * * *"
    public_url: str = "http://127.0.0.1:8000"
    notify_urls: str = Field("", repr=False)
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
        if cron != schedule.OFF:
            schedule.next_run(cron, datetime.now(UTC))
        return cron

    @field_validator("public_url")
    @classmethod
    def _is_address(cls, url: str) -> str:
        if not _PUBLIC_URL.fullmatch(url := url.rstrip("/")):
            raise ValueError("give the address that browsers use, as https://HOST/PREFIX")
        return url

    @property
    def path_prefix(self) -> str:
        return urlsplit(self.public_url).path


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"CUTLINE_{str(e['loc'][0]).upper()}: {e['msg']}" for e in error.errors())
        raise InputError("; ".join(faults)) from None
