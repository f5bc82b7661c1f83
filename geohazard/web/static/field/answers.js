// What a form starts from and what its ticks amount to, as register/services/inspections/inspection_form.py has it.

import { FACTOR_RANGES, PARTS, indexesOf, kindOf, stateOf } from "./scoring.js";

const partOf = (kind, key) => kind?.indexes.find((index) => index.id === key)?.part;
const only = (answers, keep) => Object.fromEntries(Object.entries(answers).filter(([key, value]) => keep(key, value)));

/** The indexes of a kind, then the factors of E. */
export const questionsOf = ({ catalogue }, kindId) => [...(kindOf(catalogue, kindId)?.indexes ?? []), ...catalogue.consequence];

/** The answers that follow from the pipeline's records. */
export function recorded(pack, kindId) {
  const kind = kindOf(pack.catalogue, kindId);
  return only(pack.prefill, (key) => key in FACTOR_RANGES || partOf(kind, key));
}

/** Without what this catalogue does not ask of this kind. */
export function stillAsked(pack, kindId, answers) {
  const questions = questionsOf(pack, kindId);
  return only(answers, (key, value) => {
    if (typeof value === "number") return PARTS.includes(key) || key in FACTOR_RANGES;
    return questions.some((asked) => asked.id === key && stateOf(asked, value));
  });
}

/** One pre-filled index must not displace a whole part that was scored elsewhere. */
export function startingAnswers(pack, kindId, last) {
  const kind = kindOf(pack.catalogue, kindId);
  return { ...only(recorded(pack, kindId), (key) => !(partOf(kind, key) in last)), ...stillAsked(pack, kindId, last) };
}

/** What is sent. The pipe's records alone say nothing about the hazard, so they alone are no answers. */
export function answersOf(pack, kindId, ticked) {
  const kind = kindOf(pack.catalogue, kindId);
  const [given, known] = [stillAsked(pack, kindId, ticked), recorded(pack, kindId)];
  if (Object.keys(given).every((key) => given[key] === known[key])) return {};
  const answeredParts = Object.keys(given).map((key) => partOf(kind, key));
  return only(given, (key) => !answeredParts.includes(key));
}

/** For each index of S that has one, the state that scores 0. Empty if no index tells the position. */
export function outOfReachStates(kind) {
  const pairs = indexesOf(kind, "S").map((index) => [index.id, index.states.find((state) => !state.score)?.id]);
  return kind?.position_index ? Object.fromEntries(pairs.filter(([, state]) => state)) : {};
}

/** `value` null is "cannot tell". */
export function answer(kind, answers, key, value) {
  const outOfReach = outOfReachStates(kind);
  // Each of these says "as answered for its position", and would hold the score down once that has changed.
  if (key === kind?.position_index && value !== outOfReach[key]) {
    for (const [id, state] of Object.entries(outOfReach)) if (answers[id] === state) delete answers[id];
  }
  if (value === null) delete answers[key];
  else answers[key] = value;
}
