"""Reads the form of `pairwise_macros.html`, whose top says how the two are used."""

from collections.abc import Mapping

from geohazard.common.pairwise import Comparison, Pair, Scale, pairs_of
from geohazard.refusal import Problem, Refusal, msg


def read_comparisons(
    form: Mapping[str, str], size: int, scale: Scale, *, ranges: bool = False, name: str = "pair"
) -> dict[Pair, Comparison]:
    """The pairs that were compared. One left undecided is absent, and is no fault."""
    found, problems = {}, []
    for i, j in pairs_of(size):
        field = f"{name}-{i}-{j}"
        try:
            if (comparison := _comparison(form, field, scale, ranges)) is not None:
                found[i, j] = comparison
        except Refusal as refusal:
            problems.append(Problem(refusal.message, column=field))
    if problems:
        raise Refusal.of(problems)
    return found


def _comparison(form: Mapping[str, str], field: str, scale: Scale, ranges: bool) -> Comparison | None:
    side = _chosen(form, field, range(-1, 2))
    if side is None:
        return None
    degree: int | None = 1
    if side and len(scale.degrees) > 1:
        degree = _chosen(form, f"{field}-degree", range(1, len(scale.degrees) + 1))
    if degree is None:
        raise Refusal(msg("say how much more it matters"))
    ends = [_chosen(form, f"{field}-{end}", scale.steps) if ranges else None for end in ("low", "high")]
    comparison = Comparison(side * degree, *ends)
    low, step, high = comparison.span
    if not low <= step <= high:
        raise Refusal(msg("the range must run from low to high, and include your judgement"))
    return comparison


def _chosen(form: Mapping[str, str], field: str, offered: range) -> int | None:
    text = form.get(field, "")
    if text and text not in map(str, offered):
        raise Refusal(msg("choose one of the answers offered"))
    return int(text) if text else None
