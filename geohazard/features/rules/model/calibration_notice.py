"""How far a catalogue's weights can be trusted, kind by kind."""

from geohazard.core.translation import in_language
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.refusal import msg


def calibration_notices(catalogue: Catalogue, language: str, kind_id: str | None = None) -> list[str]:
    """The catalogue's own note stands for every kind whose weights were not fitted to a real record."""
    kinds = [kind for kind in catalogue.kinds if kind_id in (None, kind.id)]
    notices = []
    for kind in kinds:
        if fitted := kind.fitted:
            values = {"kind": kind.label.pick(language), "day": str(fitted.fitted_on)}
            real = msg(
                "%(kind)s: weights fitted on %(day)s to %(grades)s engineers' grades and %(outcomes)s outcomes.",
                **values,
                grades=fitted.grades,
                outcomes=fitted.outcomes,
            )
            made_up = msg(
                "%(kind)s: weights fitted on %(day)s to synthetic data, which is no calibration.",
                **values,
            )
            notices.append(in_language(made_up if fitted.synthetic else real, language))
    if kinds and all(kind.fitted and not kind.fitted.synthetic for kind in kinds):
        return notices
    note = catalogue.note.pick(language)
    if notices and note and kind_id is None:
        note = in_language(msg("Otherwise: %(note)s", note=note), language)
    return [*notices, note] if note else notices
