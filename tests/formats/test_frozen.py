"""What any release stored opens in this one. tests/field/test_field_storage.py does this for a phone's queue."""

from contextlib import closing

import pytest

from geohazard.app.bootstrap import open_store
from geohazard.features.admin.services.restore import restore_backup
from geohazard.settings import Settings
from tests.formats import frozen
from tests.support.used_store import seen_by_users

pytestmark = pytest.mark.parametrize("release", frozen.RELEASES)


def cut_to(found, expected):
    """Results may have gained keys since."""
    if isinstance(expected, dict) and isinstance(found, dict):
        return {key: cut_to(value, expected[key]) for key, value in found.items() if key in expected}
    if isinstance(expected, list) and isinstance(found, list) and len(found) == len(expected):
        return list(map(cut_to, found, expected))
    return found


def assert_holds_what_it_held(settings, release):
    expected = frozen.document(release, "expected.json")
    assert all(expected.values())
    with closing(open_store(settings)) as store:
        assert cut_to(seen_by_users(store), expected) == expected


def test_the_store_opens(release, tmp_path):
    assert_holds_what_it_held(Settings(frozen.unpack_store(tmp_path / "old", release)), release)


def test_the_backup_restores(release, settings):
    restore_backup(settings, frozen.FORMATS / release / "backup.zip")
    assert_holds_what_it_held(settings, release)
