// A measured free span, beside the allowable one that came with the stretch.

import { el, field, fill } from "./dom.js";
import { t } from "./i18n.js";
import { readNumber } from "./numbers.js";
import { gradeBadge } from "./wording.js";

const MAX_SPAN_M = 2000;

/** Undefined where none was typed, and NaN where it cannot be a span. */
export function spanOf({ spanText }) {
  if (!spanText?.trim()) return undefined;
  const span = readNumber(spanText);
  return span >= 0 && span <= MAX_SPAN_M ? span : NaN;
}

export function spanField({ draft, pack, save }) {
  const spans = pack.additions?.spans;
  const listed = pack.points.find(({ code }) => code === draft.code)?.additions?.allowable_span_m;
  const isListed = listed !== undefined;
  if (!isListed && !spans?.kinds.includes(draft.kind) && !draft.spanText) return null;
  const allowable = listed ?? null;
  const verdict = el("p", { role: "status" });

  function show() {
    if (allowable === null) return fill(verdict, t("The allowable span is not known here yet."));
    const percent = Math.floor((100 * spanOf(draft)) / Math.max(allowable, 0.1) + 1e-6);
    const grade = ["high", "relatively_high"].find((each) => percent >= spans.limits_pct[each]);
    const figures = { span: allowable.toFixed(1), percent };
    return fill(verdict, Number.isNaN(percent) ? t("Allowable here: %(span)s m.", figures) : t("%(percent)s%% of the allowable %(span)s m.", figures), " ", grade && gradeBadge({ grade }));
  }

  const oninput = ({ target }) => {
    save({ spanText: target.value });
    show();
  };
  show();
  return [field(t("Measured span in metres, or 0 if the pipe is supported"), el("input", { name: "span_m", inputmode: "decimal", value: draft.spanText ?? "", oninput })), verdict];
}
