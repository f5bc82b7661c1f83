"""Which known earthquake each report of a feed is about, and what it changes."""

from collections.abc import Iterable, Sequence

from geohazard.features.events.model.earthquakes import Quake, revised


class Revisions:
    def __init__(self, known: Iterable[Quake]) -> None:
        self.quakes = {quake.source_id: quake for quake in known}
        self._owners = {each: quake.source_id for quake in self.quakes.values() for each in quake.ids}

    def take(self, reports: Sequence[Quake]) -> dict[str, int]:
        """Each report is counted once."""
        counts = dict.fromkeys(("added", "updated", "unchanged", "ignored"), 0)
        aliases = {
            each
            for report in reports
            if report.is_earthquake
            for each in report.ids
            if each != report.source_id
        }
        for report in reports:
            # One network may delete its duplicate of an earthquake that stands under another id.
            is_duplicate = not report.is_earthquake and report.source_id in aliases
            counts["ignored" if is_duplicate else self._take(report)] += 1
        return counts

    def _take(self, report: Quake) -> str:
        owners = sorted({self._owners[each] for each in report.ids if each in self._owners})
        if not owners:
            self._keep(report)
            return "added" if report.is_earthquake else "ignored"
        # Of two that prove to be one, the larger has the wider call-out, and so stays.
        before, *twins = sorted(
            (self.quakes[owner] for owner in owners),
            key=lambda quake: (not quake.is_earthquake, -(quake.magnitude or 0)),
        )
        after = before
        for twin in twins:
            after = revised(after, twin)
            self.quakes[twin.source_id] = twin._replace(ids=(), is_earthquake=False)
        after = self._keep(revised(after, report))
        if twins or after._replace(ids=before.ids, revised_at=before.revised_at) != before:
            return "updated"
        return "unchanged" if report.is_earthquake else "ignored"

    def _keep(self, quake: Quake) -> Quake:
        self.quakes[quake.source_id] = quake
        self._owners |= dict.fromkeys(quake.ids, quake.source_id)
        return quake
