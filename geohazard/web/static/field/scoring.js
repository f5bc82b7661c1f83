// The server's arithmetic (rules/model/bounds.py, rules/model/scoring.py), step for step, so that the grade shows offline.

export const PARTS = ["H", "H_prime", "S", "V", "V_prime"];
export const FACTOR_RANGES = { PH: [5, 10], SP: [1, 5], DI: [1.5, 5], RC: [0.5, 4] };

const WORKS_PARTS = ["H_prime", "V_prime"]; // a higher score lowers P_R
const RISING_CLASSES = ["low", "relatively_low", "moderate", "relatively_high", "high"];
const MAX_SCORE = 10;
const NO_SCORE = { p_r: null, p_r_min: null, e: null, grade: "unassessed", provisional: false, raised_by: [] };
const VISIT_KINDS = ["inspection", "patrol", "desk_review"]; // the most thorough first

export const kindOf = (catalogue, id) => catalogue.kinds.find((kind) => kind.id === id);
export const indexesOf = (kind, part) => kind?.indexes.filter((index) => index.part === part) ?? [];
export const stateOf = (asked, answer) => asked.states.find((state) => state.id === answer);

/** `p_r` and `e` are the cautious ends of what the answers leave possible, and set the grade.
 *  `standing` are the point's floors. They still hold, except a red flag that these answers contradict. */
export function score({ catalogue, standard }, kindId, answers, standing = []) {
  const kind = kindOf(catalogue, kindId);
  const parts = PARTS.map((part) => partRange(indexesOf(kind, part), answers, part));
  const factors = Object.keys(FACTOR_RANGES).map((id) => factorRange(catalogue, answers, id));
  const ranges = [...parts, ...factors];
  const open = flagsOf(standard, kind).filter((flag) => isOpen(flag, answers) && Object.keys(flag.when).some((id) => answers[id] == null));
  const others = standing.filter(({ cause, key }) => cause !== "red_flag" || open.some(({ id }) => id === key));
  if (!ranges.some((range) => range.answered)) return onFloors(NO_SCORE, others);

  const isWorks = (at) => WORKS_PARTS.includes(PARTS[at]);
  const p_r = riskProbability(parts.map((range, at) => (isWorks(at) ? range.low : range.high)));
  const p_r_min = riskProbability(parts.map((range, at) => (isWorks(at) ? range.high : range.low)));
  const e = rounded(factors.reduce((product, range) => product * range.high, 1), 1e9);
  const row = band(p_r, standard.probability_limits[kind?.limits ?? "bracketed"]);
  const grade = standard.matrix[RISING_CLASSES[row]][band(e, standard.consequence_limits)];
  const fired = flagsOf(standard, kind).filter(({ when }) => Object.entries(when).every(([id, states]) => states.includes(answers[id])));
  const provisional = !kind || !ranges.every((range) => range.complete);
  return onFloors({ p_r, p_r_min, e, grade, provisional }, [...fired.map(floorOf), ...others]);
}

/** The unanswered indexes on which a red flag hangs, the worst flag first. */
export function flagQuestions({ catalogue, standard }, kindId, answers) {
  const kind = kindOf(catalogue, kindId);
  const open = flagsOf(standard, kind).filter((flag) => isOpen(flag, answers));
  const ids = new Set(open.sort(worstFirst).flatMap(({ when }) => Object.keys(when)));
  return [...ids].map((id) => kind.indexes.find((index) => index.id === id)).filter(({ id, part }) => !(id in answers) && !(part in answers));
}

/** A visit that does not say its kind counts as an inspection. */
export const isEnough = ({ standard }, visitKind, grade) =>
  VISIT_KINDS.indexOf(visitKind ?? "inspection") <= VISIT_KINDS.indexOf(standard.visits_needed?.[grade] ?? "inspection");

// A stretch that an earlier release downloaded has no flags.
const flagsOf = (standard, kind) =>
  (kind ? (standard.red_flags ?? []) : []).filter(
    ({ kinds, when }) => (!kinds.length || kinds.includes(kind.id)) && Object.keys(when).every((id) => kind.indexes.some((index) => index.id === id)),
  );

const isOpen = ({ when }, answers) => Object.entries(when).every(([id, states]) => answers[id] == null || states.includes(answers[id]));

const floorOf = ({ id, grade, reason, action }) => ({ cause: "red_flag", key: id, grade, reason: reason.en, action: action.en, reason_zh: reason.zh, action_zh: action.zh });

const worstFirst = (a, b) => RISING_CLASSES.indexOf(b.grade) - RISING_CLASSES.indexOf(a.grade);

function onFloors(result, floors) {
  const raised_by = [...floors].sort(worstFirst);
  return { ...result, raised_by, grade: [result, ...raised_by].sort(worstFirst)[0].grade };
}

const exactly = (value) => ({ low: value, high: value, answered: true, complete: true });

function partRange(indexes, answers, part) {
  if (typeof answers[part] === "number") return exactly(answers[part]);
  const chosen = indexes.map((index) => stateOf(index, answers[index.id]));
  const answered = chosen.some(Boolean);
  // Another catalogue's states may have reached further than ours do.
  const scoredElsewhere = PARTS.some((each) => typeof answers[each] === "number");
  if (!indexes.length || (scoredElsewhere && !answered)) return { low: 0, high: 1, answered, complete: false };

  const totalWeight = exactSum(indexes.map((index) => index.weight));
  const value = (end) => {
    const scoreOf = (index, at) => chosen[at]?.score ?? end(...index.states.map((state) => state.score));
    const total = indexes.reduce((sum, index, at) => sum + scoreOf(index, at) * (index.weight / totalWeight), 0);
    return Math.min(total / MAX_SCORE, 1);
  };
  return { low: value(Math.min), high: value(Math.max), answered, complete: chosen.every(Boolean) };
}

function factorRange(catalogue, answers, id) {
  const factor = catalogue.consequence.find((each) => each.id === id);
  const value = typeof answers[id] === "number" ? answers[id] : stateOf(factor, answers[id])?.value;
  const [low, high] = FACTOR_RANGES[id];
  return value === undefined ? { low, high, answered: false, complete: false } : exactly(value);
}

const riskProbability = ([h, hPrime, s, v, vPrime]) => rounded(h * (1 - hPrime) * s * (v * (1 - vPrime)), 1e12);

/** A band includes its lower limit. */
const band = (value, limits) => limits.filter((limit) => limit <= rounded(value, 1e12)).length;

/** As numpy rounds: a half goes to the even side. */
function rounded(value, scale) {
  const scaled = value * scale;
  const nearest = Math.round(scaled);
  return (nearest - scaled === 0.5 && nearest % 2 ? nearest - 1 : nearest) / scale;
}

/** Carries each addition's rounding error, as Python's math.fsum does. */
function exactSum(values) {
  let [sum, lost] = [0, 0];
  for (const value of values) {
    const next = sum + value;
    lost += sum >= value ? sum - next + value : value - next + sum;
    sum = next;
  }
  return sum + lost;
}
