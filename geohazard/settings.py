"""The settings that come from the environment."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path

import platformdirs


@dataclass(frozen=True)
class Settings:
    home: Path
    database_url: str | None = None
    base_maps: str | None = None
    attachments_url: str | None = None
    trusted_proxies: str | None = None
    public_url: str | None = None
    tianditu_key: str | None = field(default=None, repr=False)
    mbtiles: str | None = None
    metrics_token: str | None = field(default=None, repr=False)
    sign_in_days: str | None = None
    backup_url: str | None = None
    backup_hours: str | None = None
    backups_kept: str | None = None
    secrets_key: str | None = field(default=None, repr=False)
    s3_addressing: str | None = None
    oidc_issuer: str | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: str | None = field(default=None, repr=False)
    oidc_groups: str | None = None
    oidc_groups_claim: str | None = None
    oidc_scopes: str | None = None

    @property
    def backup_place(self) -> str | None:
        """Where scheduled backups go. None when they are turned off."""
        return None if self.backup_url == "none" else self.backup_url or str(self.home / "backups")

    @classmethod
    def from_environment(cls) -> "Settings":
        home = os.environ.get("GEOHAZARD_HOME") or platformdirs.user_data_dir("geohazard", appauthor=False)
        names = (each.name for each in fields(cls) if each.name != "home")
        given = {name: os.environ.get(f"GEOHAZARD_{name.upper()}") or None for name in names}
        return cls(Path(home).expanduser().resolve(), **given)
