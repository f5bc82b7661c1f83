"""A refresh sends only what changed, and leaves the phone with just what a download would give."""

from contextlib import closing

from sqlalchemy import update

from geohazard.app.bootstrap import open_store
from geohazard.core.caller import Caller
from geohazard.features.admin.services.backup import back_up
from geohazard.features.admin.services.restore import restore_backup
from geohazard.features.field.services.field import download_stretch
from geohazard.features.field.services.refreshing import refresh_of
from geohazard.features.register.store.tables import points
from geohazard.settings import Settings
from tests.support.mixed_changes import MixedChanges
from tests.support.web import on_sqlite


class Held:
    """Does as download.js does."""

    def __init__(self, caller):
        self.stretch = download_stretch(caller, 1, 1, 9)

    def refresh(self, caller):
        """How many points were sent, or None for everything."""
        old, whole = self.stretch, download_stretch(caller, 1, 1, 9)
        _, stretch, changes = dict(refresh_of(whole, old.digest, [each.mark for each in old.points])).values()
        if changes:
            kept = [point for point in old.points if point.mark not in changes.gone]
            for place, point in changes.points:
                kept.insert(place, point)
            stretch = old.model_copy(update={"points": kept, "digest": changes.digest})
        self.stretch = stretch
        assert stretch.model_dump(exclude={"downloaded_at"}) == whole.model_dump(exclude={"downloaded_at"})
        return changes and len(changes.points)


def test_through_mixed_changes_a_late_commit_another_user_and_a_restore(admin, settings, tmp_path):
    mixed = MixedChanges(admin, tmp_path, seed=1)
    often, seldom = Held(mixed.inspector), Held(mixed.inspector)
    back_up(settings, admin.store.features, tmp_path / "backup.zip")
    for number, change in enumerate(mixed.one_by_one(3)):
        sent = often.refresh(mixed.inspector)
        assert (sent is None) == (change in ("change_of_weights", "change_of_route")), change
        if change in ("change_by_review", "change_by_voiding", "change_by_reading", "change_by_merging"):
            assert sent <= 1
        if number % 5 == 0:
            seldom.refresh(mixed.inspector)
    assert {key for point in often.stretch.points for key in point.additions} == {
        "instruments",
        "allowable_span_m",
    }

    with admin.store.write() as connection:
        connection.execute(
            update(points).where(points.c.id == often.stretch.points[3].id).values(name="Late")
        )
        assert often.refresh(mixed.inspector) == 0
    assert often.refresh(mixed.inspector) == 1
    assert often.refresh(admin) > 0

    restore_backup(elsewhere := Settings(tmp_path / "restored", None, "none"), tmp_path / "backup.zip")
    with closing(open_store(elsewhere)) as restored:
        often.refresh(Caller.at_command_line(restored))
    often.stretch.points.pop()  # the marks are then not those of the digest
    assert often.refresh(admin) is None


@on_sqlite
def test_in_the_browser(syncing_phone, sync_office, tmp_path):
    phone, mixed = syncing_phone, MixedChanges(Caller.at_command_line(sync_office.store), tmp_path, seed=2)
    refresh = "await download.refreshPack((await storage.packs.all())[0], 'me'); await sync.syncNow();"
    held = """const [{ downloaded_at, user, ...pack }] = await storage.packs.all();
        return [pack, await storage.preferences.get('call-outs') ?? []]"""
    download = "await storage.preferences.remove('call-outs'); await download.downloadStretch(1, 1, 9);"
    # As release 0.1.0 left it.
    phone.run(f"""{download} const [{{ digest, additions, ...old }}] = await storage.packs.all();
        old.points = old.points.map(({{ mark, additions, ...rest }}) => rest);
        await storage.packs.put(old.key, old)""")
    assert phone.run(refresh + held) == phone.run(download + held)
    replies = []
    phone.page.on("response", lambda reply: replies.append(reply))
    for change in ("call_out", "late_visits", "retiring", "reading", "correction", "import", "call_out"):
        getattr(mixed, f"change_by_{change}")()
        pack, call_outs = phone.run(refresh + held)
        assert [pack, call_outs] == phone.run(download + held)
    sent = [len(reply.json()["changes"]["points"]) for reply in replies if reply.request.method == "POST"]
    assert len(sent) >= 4
    assert 0 < max(sent) < len(pack["points"]) / 2
    replies.clear()
    assert phone.run(refresh + held) == [pack, call_outs]
    assert {reply.request.method for reply in replies} == {"GET"}
    told = [each for reply in replies if "call-outs?" in reply.url for each in reply.json()["call_outs"]]
    assert [each["points"] for each in told] == [[], []]
