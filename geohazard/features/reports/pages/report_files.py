"""A pipeline's report as a file, for the command and for the download alike."""

from pathlib import Path

from geohazard.core.caller import Caller
from geohazard.features.reports.pages.report_html import report_html
from geohazard.features.reports.pages.report_xlsx import write_report_xlsx
from geohazard.features.reports.services.overview import Overview, show_overview
from geohazard.features.reports.store.period import Period
from geohazard.files.replacing import replacing
from geohazard.refusal import Refusal, msg
from geohazard.web.downloads import XLSX_TYPE
from geohazard.web.language import Language

MEDIA_TYPES = {"html": "text/html", "xlsx": XLSX_TYPE}


def write_report(caller: Caller, pipeline: str, path: Path, language: Language, period: Period) -> Overview:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in MEDIA_TYPES:
        raise Refusal(msg("a report's file name must end in .html or .xlsx"))
    overview = show_overview(caller, pipeline)
    with replacing(path) as draft:
        if ending == "html":
            draft.write_text(report_html(caller, overview, language, period), encoding="utf-8", newline="\n")
        else:
            write_report_xlsx(caller, overview, language, draft)
    return overview
