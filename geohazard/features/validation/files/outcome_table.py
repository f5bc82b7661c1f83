"""A table of outcomes: a point's code, a date, and what happened."""

from geohazard.files.columns import DateColumn, Parser
from geohazard.files.headers import fold, joined, ranked
from geohazard.files.records import Field, notes
from geohazard.refusal import Refusal, msg

_WORDS = {
    "moved": ranked("moved movement groundmoved thegroundmoved slid 变形 位移 滑动 地面位移 地面发生位移"),
    "exposed": ranked("exposed exposure pipeexposed thepipewasexposed 露管 裸露 悬空 管道裸露"),
    "damaged": ranked("damaged damage pipedamaged thepipewasdamaged 损伤 受损 损坏 管道受损"),
    "leak": ranked("leak leaked rupture ruptured thepipeleaked 泄漏 泄露 断管 管道泄漏"),
}


def _outcome(cell: str) -> str:
    for outcome, words in _WORDS.items():
        if fold(cell) in words:
            return outcome
    raise Refusal(msg("must be one of: %(choices)s", choices=", ".join(_WORDS)))


FIELDS = {
    "code": Field(
        ranked("code point 编号 风险点编号 灾害点编号 隐患点编号", joined("point site", "code id"), "id")
    ),
    "date": Field(
        ranked("date occurredon 日期 发生日期 发生时间", joined("event outcome", "date")), DateColumn
    ),
    "outcome": Field(
        ranked("outcome result event 结果 后果 实际结果 事件"),
        lambda table, column, _options: Parser(table.headers[column], _outcome),
    ),
    "note": Field(ranked("note notes remarks comment 备注 说明"), notes, required=False),
}
