"""An in-line run's table: a list of features, or pitch and azimuth along the odometer."""

import re

from geohazard.features.integrity.files.unit_columns import DEGREES, METRES, PERCENT, figures, words
from geohazard.files.columns import DateColumn
from geohazard.files.headers import joined, ranked
from geohazard.files.numerals import plain
from geohazard.files.records import Field

OTHER_TYPE = "other"

# The first that fits. "Wrinkle bend" is built, but is a wrinkle all the same.
_TYPE_WORDS = {
    "wrinkle": r"wrinkl|buckl|rippl|褶皱|屈曲|起皱",
    "bending": r"strain|bending|movement|应变",
    "girth_weld": r"weld|\bgwd?\b|焊",
    "marker": r"marker|\bagm\b|valve|launch|receiv|桩|标记|阀|发球|收球",
    "bend": r"bend|elbow|弯头|弯管",
}
_STRAINS = "strain bendingstrain 弯曲应变 应变 总应变 " + joined("peak max total", "strain bendingstrain")
_UNITS = "pct percent microstrain ue"


def _type(cell: str) -> str:
    text = plain(cell).casefold().replace("_", " ")
    return next((name for name, pattern in _TYPE_WORDS.items() if re.search(pattern, text)), OTHER_TYPE)


def _strain(names: str) -> Field:
    return Field(ranked(names, joined(names, _UNITS)), figures(PERCENT, -20, 20, unstated=None), False)


FIELDS = {
    "odometer": Field(
        ranked(
            "odometer odo logdistance absolutedistance wheelcount distance 检测里程 里程轮 绝对距离 里程轮距离"
        ),
        figures(METRES, -1e4, 1e7),
        False,
    ),
    "type": Field(
        ranked("type featuretype feature event description 类型 特征类型 特征"), words(_type), False
    ),
    "code": Field(ranked("code featureid id featurenumber 编号 特征编号"), required=False),
    "date": Field(ranked("rundate runon date inspectiondate 检测日期 日期"), DateColumn, False),
    "strain": _strain(_STRAINS),
    "vertical": _strain("verticalstrain verticalbendingstrain vertical 竖向应变 垂直应变"),
    "horizontal": _strain("horizontalstrain horizontalbendingstrain horizontal 水平应变"),
    "length": Field(ranked("length featurelength 长度"), figures(METRES, 0, 5000), False),
    "pitch": Field(ranked("pitch inclination 俯仰角"), figures(DEGREES, -90, 90), False),
    "azimuth": Field(ranked("azimuth heading yaw 方位角 航向角"), figures(DEGREES, -360, 360), False),
}
