// What holds a grade up, in words.

import { el } from "./dom.js";
import { pick, t } from "./i18n.js";
import { GRADE_LABELS } from "./wording.js";

const words = (floor, name) => pick({ en: floor[name], zh: floor[`${name}_zh`] });

export const floorReasons = ({ raised_by }) => (raised_by ?? []).map((floor) => words(floor, "reason"));

export function floorNotices({ raised_by, lowered_by }) {
  const notice = (lead, floor) => el("p.notice", { "data-cause": floor.cause }, el("strong", {}, lead), ` ${words(floor, "reason")} ${words(floor, "action")}`);
  return [
    ...(raised_by ?? []).map((floor) => notice(t("At least %(grade)s:", { grade: GRADE_LABELS[floor.grade] }), floor)),
    lowered_by && notice(t("Lowered to %(grade)s:", { grade: GRADE_LABELS[lowered_by.grade] }), lowered_by),
  ];
}
