// The engineer's own grade of a site, asked for before any question so that ours cannot sway it.

import { el, field } from "./dom.js";
import { t } from "./i18n.js";
import { GRADE_LABELS } from "./wording.js";

export function ownGradeField({ draft, save }) {
  const grades = Object.entries(GRADE_LABELS).filter(([grade]) => grade !== "unassessed");
  const options = [["", t("None given")], ...grades].map(([value, label]) => el("option", { value }, label));
  const select = el("select", { name: "expert_grade" }, ...options);
  select.value = draft.expert_grade ?? "";
  select.addEventListener("change", () => save({ expert_grade: select.value }));
  return field(t("Your own grade, if you are an engineer"), select);
}
