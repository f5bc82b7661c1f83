"""A repair study as tables to export, in the reader's language."""

from geohazard.features.studies.model.repair_study import ACTIONS, to_improve
from geohazard.features.studies.services.repair_studies import RepairStudy
from geohazard.files.plain_csv import Cell
from geohazard.files.plain_xlsx import Sheet
from geohazard.methods.maintenance import INDEXES, LEVELS
from geohazard.web.language import _, pick, translate


def danger_warnings(study: RepairStudy) -> list[str]:
    inputs = study.inputs
    return [
        _(
            "%(index)s is at level %(level)s: %(description)s",
            index=f"{index} {pick(inputs.label(index))}",
            level=inputs.levels[index],
            description=pick(inputs.indexes[index].levels[inputs.levels[index] - 1]),
        )
        for index in sorted(study.result.dangerous, key=inputs.levels.__getitem__, reverse=True)
    ]


def result_sheet(study: RepairStudy) -> Sheet:
    result = study.result
    rows: list[list[Cell]] = [[_("This result is no permit to work.")]]
    rows += [[warning] for warning in danger_warnings(study)]
    rows.append([_("Levels run from 1, best, to 5. A higher score is safer.")])
    for key, side in (("X", result.likelihood), ("Y", result.severity)):
        label = pick(study.inputs.label(key))
        rows.append(
            [label, side.best_level, side.worst_level, *side.bounds, *side.expected, *side.distribution]
        )
    rows.append([_("Whole job"), result.best_level, result.worst_level, *[None] * 4, *result.distribution])
    rows.append([translate(ACTIONS[result.worst_level])])
    headers = [study.row.name, _("Level at best"), _("Level at worst")]
    headers += [*_ends(_("Bounds")), *_ends(_("Middle third"))]
    headers += [_("Share of level %(level)s", level=level) for level in LEVELS]
    return Sheet(_("Result"), headers, [row + [None] * (len(headers) - len(row)) for row in rows])


def index_sheet(study: RepairStudy) -> Sheet:
    inputs, result = study.inputs, study.result
    places = {index: place for place, index in enumerate(to_improve(inputs, result), 1)}
    rows: list[list[Cell]] = []
    for index in INDEXES:
        level = inputs.levels.get(index)
        description = pick(inputs.indexes[index].levels[level - 1]) if level else _("Not known")
        danger = _("Dangerous") if index in result.dangerous else None
        figures = [*result.weights[index], result.sensitivity[index], result.gain.get(index)]
        rows.append(
            [index, pick(inputs.label(index)), level, description, danger, *figures, places.get(index)]
        )
    headers = [_("Code"), _("Index"), _("Level (1 is best)"), _("Description"), _("Dangerous")]
    headers += [*_ends(_("Weight")), _("Sensitivity"), _("Score to gain"), _("Order of improvement")]
    return Sheet(_("Indexes"), headers, rows)


def _ends(name: str) -> list[str]:
    return [_("%(name)s, low end", name=name), _("%(name)s, high end", name=name)]
