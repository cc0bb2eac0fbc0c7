"""The service's settings. Each is read from the environment as REPHASE_<NAME>."""

import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from rephase.planning.flight.solve import FLIGHT_TIME_LIMIT_S

# Far above any real use: they catch a typo before it overloads the machine or a timer.
_MAX_PROCESSES = 256
_DAY_S = 86_400


class Settings(BaseSettings):
    """See docs/operations.md."""

    model_config = SettingsConfigDict(env_prefix="REPHASE_", env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    root_path: str = ""
    workers: int = Field(default=1, ge=1, le=_MAX_PROCESSES)
    atlas: Path | None = None
    atlas_poll_s: float = Field(default=2.0, gt=0, allow_inf_nan=False)

    pool_size: int = Field(default=2, ge=1, le=_MAX_PROCESSES)
    pool_queue: int = Field(default=32, ge=0)
    pool_niceness: int = Field(default=10, ge=0, le=19)
    time_limit_s: float = Field(default=60.0, gt=0, le=_DAY_S)
    flight_time_limit_s: float | None = Field(default=None, gt=0, le=_DAY_S)
    shutdown_grace_s: int = Field(default=60, ge=0, le=_DAY_S)

    max_body_bytes: int = Field(default=2**20, gt=0)
    max_file_bytes: int = Field(default=64 * 2**20, gt=0)
    max_held_bytes: int = Field(default=256 * 2**20, gt=0)
    stall_timeout_s: float = Field(default=30.0, gt=0, le=_DAY_S)

    api_key: SecretStr | None = None
    cors_origins: Annotated[tuple[str, ...], NoDecode] = ()
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @property
    def longest_flight_job_s(self) -> float:
        """A flight plan's own limit, or else a general one that was set, or else the library's."""
        is_limited = "time_limit_s" in self.model_fields_set
        return self.flight_time_limit_s or (
            self.time_limit_s if is_limited else FLIGHT_TIME_LIMIT_S
        )

    @field_validator("root_path")
    @classmethod
    def _check_prefix(cls, prefix: str) -> str:
        if not re.fullmatch(r"(/[\w.~-]+)*/?", prefix, re.ASCII):
            raise ValueError("should be a path such as /rephase, of letters, digits and -._~")
        return prefix.rstrip("/")

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split_at_commas(cls, origins: object) -> object:
        return origins.replace(",", " ").split() if isinstance(origins, str) else origins
