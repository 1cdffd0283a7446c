"""Settings of the service, from CUTLINE_* variables."""

import json
import re
from datetime import UTC, datetime
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from cutline import schedule
from cutline.access import Grant
from cutline.errors import InputError

_PUBLIC_URL = re.compile(r"https?://[\w.:\[\]-]+(/[\w.~-]+)*", re.ASCII)
_ISSUER = re.compile(
    r"(https://[^\s/?#@]+|http://(127\.0\.0\.1|localhost|\[::1\])(:\d+)?)(/[^\s?#]*)?"
)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CUTLINE_", env_ignore_empty=True)

    database_url: str = Field("sqlite:///cutline.db", repr=False)
    refit_cron: str = "0 2 * * *"
    public_url: str = "http://127.0.0.1:8000"
    notify_urls: str = Field("", repr=False)
    database_timeout_seconds: float = Field(3, ge=0.1, le=60)
    task_processes: int = Field(2, ge=1, le=64)
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: str = Field("", repr=False)
    # By the provider's name for the group.
    oidc_roles: Annotated[dict[str, list[Grant]], NoDecode] = {}
    oidc_groups_claim: str = "groups"
    oidc_scopes: str = ""
    key_sign_in: bool = True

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

    @field_validator("oidc_issuer")
    @classmethod
    def _is_issuer(cls, url: str) -> str:
        if url and not _ISSUER.fullmatch(url):
            raise ValueError("give the provider's issuer, as https://HOST/PATH")
        return url.rstrip("/")

    @field_validator("oidc_roles", mode="before")
    @classmethod
    def _by_group(cls, text: object) -> object:
        """From `GROUP=ROLE,...`, or from a JSON object where a group's name has a comma."""
        if not isinstance(text, str):
            return text
        if text.lstrip().startswith("{"):
            pairs = json.loads(text, object_pairs_hook=list)
        else:
            pairs = [entry.rpartition("=")[::2] for entry in text.split(",")]
        roles: dict[str, list[Grant]] = {}
        for group, grant in pairs:
            if not (group.strip() and isinstance(grant, str)):
                raise ValueError("give each as GROUP=ROLE, or GROUP=ROLE:SCORECARD+SCORECARD")
            roles.setdefault(group.strip(), []).append(Grant.parse(grant))
        return roles

    @model_validator(mode="after")
    def _has_a_way_in(self) -> Self:
        parts = ("oidc_issuer", "oidc_client_id", "oidc_client_secret", "oidc_roles")
        missing = [f"CUTLINE_{part.upper()}" for part in parts if not getattr(self, part)]
        if missing and len(missing) < len(parts):
            raise ValueError(f"sign-on also needs {' and '.join(missing)}")
        if missing and not self.key_sign_in:
            raise ValueError("CUTLINE_KEY_SIGN_IN can be off only with CUTLINE_OIDC_ISSUER set")
        return self

    @property
    def path_prefix(self) -> str:
        return urlsplit(self.public_url).path


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = (
            "".join(f"CUTLINE_{str(name).upper()}: " for name in fault["loc"][:1])
            + fault["msg"].removeprefix("Value error, ")
            for fault in error.errors()
        )
        raise InputError("; ".join(faults)) from None
