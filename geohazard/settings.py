"""The settings that come from the environment."""

import os
from dataclasses import dataclass, field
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
        return cls(
            home=Path(home).expanduser().resolve(),
            database_url=os.environ.get("GEOHAZARD_DATABASE_URL") or None,
            base_maps=os.environ.get("GEOHAZARD_BASE_MAPS") or None,
            attachments_url=os.environ.get("GEOHAZARD_ATTACHMENTS_URL") or None,
            trusted_proxies=os.environ.get("GEOHAZARD_TRUSTED_PROXIES") or None,
            public_url=os.environ.get("GEOHAZARD_PUBLIC_URL") or None,
            tianditu_key=os.environ.get("GEOHAZARD_TIANDITU_KEY") or None,
            mbtiles=os.environ.get("GEOHAZARD_MBTILES") or None,
            metrics_token=os.environ.get("GEOHAZARD_METRICS_TOKEN") or None,
            sign_in_days=os.environ.get("GEOHAZARD_SIGN_IN_DAYS") or None,
            backup_url=os.environ.get("GEOHAZARD_BACKUP_URL") or None,
            backup_hours=os.environ.get("GEOHAZARD_BACKUP_HOURS") or None,
            backups_kept=os.environ.get("GEOHAZARD_BACKUPS_KEPT") or None,
            secrets_key=os.environ.get("GEOHAZARD_SECRETS_KEY") or None,
            s3_addressing=os.environ.get("GEOHAZARD_S3_ADDRESSING") or None,
            oidc_issuer=os.environ.get("GEOHAZARD_OIDC_ISSUER") or None,
            oidc_client_id=os.environ.get("GEOHAZARD_OIDC_CLIENT_ID") or None,
            oidc_client_secret=os.environ.get("GEOHAZARD_OIDC_CLIENT_SECRET") or None,
            oidc_groups=os.environ.get("GEOHAZARD_OIDC_GROUPS") or None,
            oidc_groups_claim=os.environ.get("GEOHAZARD_OIDC_GROUPS_CLAIM") or None,
            oidc_scopes=os.environ.get("GEOHAZARD_OIDC_SCOPES") or None,
        )
