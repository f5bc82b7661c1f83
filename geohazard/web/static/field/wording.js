// Grades, kinds, scores and directions in words.

import { el } from "./dom.js";
import { bearingDegrees, distanceM } from "./geodesy.js";
import { pick, t } from "./i18n.js";
import { distanceText, riskText } from "./numbers.js";
import { kindOf, stateOf } from "./scoring.js";

const SVG = "http://www.w3.org/2000/svg";
const COMPASS = [t("N"), t("NE"), t("E"), t("SE"), t("S"), t("SW"), t("W"), t("NW")];

/** The table of web/grades.py, worst first. */
export const gradeLooks = JSON.parse(document.getElementById("grade-looks").textContent);

export const GRADE_LABELS = {
  high: t("High"),
  relatively_high: t("Relatively high"),
  moderate: t("Moderate"),
  relatively_low: t("Relatively low"),
  low: t("Low"),
  unassessed: t("Unassessed"),
};

export const PART_NAMES = {
  H: t("Likelihood of the hazard"),
  H_prime: t("Works that prevent the hazard"),
  S: t("Reach of the hazard to the pipe"),
  V: t("Vulnerability of the pipe"),
  V_prime: t("Works that protect the pipe"),
  E: t("Consequence"),
};

export function gradeBadge({ grade, provisional }) {
  const look = gradeLooks.find(({ id }) => id === grade);
  const mark = document.createElementNS(SVG, "svg");
  for (const attribute of [["class", "grade-mark"], ["viewBox", "0 0 16 16"], ["aria-hidden", "true"]]) mark.setAttribute(...attribute);
  mark.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", look.shape);
  const badge = el("span.grade-badge", { "data-grade": grade }, mark, GRADE_LABELS[grade], provisional && ` · ${t("provisional")}`);
  badge.classList.toggle("is-provisional", Boolean(provisional));
  badge.style.setProperty("--grade", look.colour);
  badge.style.setProperty("--grade-tint", look.tint);
  return badge;
}

export function scoreLine(result) {
  const figures = result.p_r != null && el("small", {}, "P", el("sub", {}, "R"), ` ${riskText(result.p_r)} · E ${Math.floor(result.e * 10) / 10}`);
  return el("span.tags", {}, gradeBadge(result), figures);
}

export function kindLabel({ catalogue }, kindId) {
  const kind = kindOf(catalogue, kindId);
  return kind ? pick(kind.label) : kindId === "unclassified" ? t("Unclassified") : kindId;
}

export function answerLabel(asked, answer) {
  const state = stateOf(asked, answer);
  return state ? pick(state.label) : String(answer ?? t("Cannot tell"));
}

export const titleOf = ({ code, name }) => [code, name].filter(Boolean).join(" · ");

export function wayText(from, to) {
  const degrees = Math.round(bearingDegrees(from, to)) % 360;
  return `${distanceText(distanceM(from, to), to.pack?.stationing)} · ${COMPASS[Math.round(degrees / 45) % 8]} ${degrees}°`;
}
