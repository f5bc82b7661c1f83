// Values as the map words them.

import { chainageText } from "../../field/numbers.js";
import { gradeBadge, grades } from "../grades.js";
import { language, t } from "../i18n.js";
import { html } from "./dom.js";
import { isProvisional } from "./marks.js";

export const sum = (counts) => counts.reduce((total, count) => total + count, 0);
export const whole = numberFormat();
export const compact = numberFormat({ notation: "compact" });

/** Made when first used, since that takes milliseconds. */
function numberFormat(options) {
  let made;
  return (number) => (made ??= new Intl.NumberFormat(language, options)).format(number);
}

export const chainage = (km, line) => chainageText(km, line?.stationing).replace(/[+.]000\b/, "");

/** Counts in the order of `grades`, as "High 2 · Low 14". */
export function countsByGrade(counts) {
  return grades.flatMap((grade, rank) => (counts[rank] ? `${grade.label} ${whole(counts[rank])}` : [])).join(" · ");
}

export const badgeOf = (point) => gradeBadge(point.grade, { provisional: isProvisional(point) });

export const titleOf = (point) => [point.code, point.name].filter(Boolean).join(" · ");

/** Why the grade is not the matrix's alone. */
export const floorReasons = (point) =>
  [...point.raised_by, point.lowered_by].filter(Boolean).map((floor) => (language.startsWith("zh") ? floor.reason_zh : floor.reason));

export const statusOf = (point) => ({ candidate: t("Candidate"), screened_out: t("Screened out") })[point.status];

export function verdictOf(point) {
  return html(
    "div",
    { class: "map-point-verdict" },
    html("div", {}, badgeOf(point), " ", isProvisional(point) && html("span", { class: "tag" }, t("Provisional"))),
    ...floorReasons(point).map((reason) => html("p", { class: "my-1 fw-semibold" }, reason)),
  );
}

export function factsOf(point, { placeOnly = false } = {}) {
  const range = isProvisional(point) && point.p_r_min_text !== point.p_r_text ? `${point.p_r_min_text} – ` : "";
  const offset = point.offset_m === null ? "" : ` · ${t("%(distance)s off", { distance: point.offset_text })}`;
  const place = [
    [t("Pending review"), point.pending_grade && gradeBadge(point.pending_grade)],
    [t("Kind"), point.kind_label],
    [t("Pipeline"), point.pipeline],
    [t("Chainage"), point.chainage_km !== null && point.chainage_text + offset],
  ];
  const standing = [
    [t("Probability"), point.p_r !== null && range + point.p_r_text],
    [t("Consequence"), point.e !== null && point.e_text],
    [t("Inspected"), point.inspected_on],
    [t("Next due"), point.next_due],
    [t("Mitigate by"), point.mitigate_by],
    [t("Status"), statusOf(point)],
  ];
  const facts = [...place, ...(placeOnly ? [] : standing)].filter(([, value]) => value);
  return html("dl", {}, ...facts.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
}
