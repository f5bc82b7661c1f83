"""A red flag that an answer fired stands until a later accepted answer contradicts it. "Cannot tell" does not."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from geohazard.features.register.model.floors import RED_FLAG
from geohazard.features.register.store.rows import FloorEntry, InspectionRow, recency
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.red_flags import RedFlag
from geohazard.features.rules.model.scoring import Score, Scorer
from geohazard.features.rules.model.standard import worst


class Carried(NamedTuple):
    flag: RedFlag
    fired_by: InspectionRow


def carried_over(
    scorer: Scorer, kind: str, earlier: Sequence[InspectionRow], latest: Answers
) -> list[Carried]:
    """The flags that these accepted inspections fired, and that the latest answers leave open."""
    carried = []
    newest_first = sorted(earlier, key=recency, reverse=True)
    for flag in scorer.flags_of(kind) if earlier else ():
        if flag.open_questions(latest):
            telling = next((each for each in newest_first if not flag.open_questions(each.answers)), None)
            if telling and flag.rows_that_fire([telling.answers]):
                carried.append(Carried(flag, telling))
    return carried


def among(scorer: Scorer, kind: str, usable: Sequence[InspectionRow]) -> list[Carried]:
    """Likewise, where the latest of these usable inspections gives the answers."""
    if len(usable) < 2:
        return []
    *earlier, latest = sorted(usable, key=recency)
    return carried_over(scorer, kind, earlier, latest.answers)


def on_flags(score: Score, carried: Iterable[Carried]) -> Score:
    return _on(score, (each.flag for each in carried))


def in_forecast(
    scorer: Scorer, kind: str, answers: Answers, score: Score, raised_by: list[FloorEntry] | None
) -> Score:
    """The score of these answers, on those of the point's flags that they would leave open."""
    standing = {each["key"] for each in raised_by or () if each["cause"] == RED_FLAG}
    if not standing:
        return score
    return left_open(score, answers, (flag for flag in scorer.flags_of(kind) if flag.id in standing))


def left_open(score: Score, answers: Answers, standing: Iterable[RedFlag]) -> Score:
    """The score of these answers, on those of the standing flags that they do not settle."""
    return _on(score, (flag for flag in standing if flag.open_questions(answers)))


def _on(score: Score, flags: Iterable[RedFlag]) -> Score:
    for flag in flags:
        score = score._replace(grade=worst(score.grade, flag.grade), flags=(*score.flags, flag))
    return score
