// The server's arithmetic (rules/model/bounds.py, rules/model/scoring.py), step for step, so that the grade shows offline.

export const PARTS = ["H", "H_prime", "S", "V", "V_prime"];
export const FACTOR_RANGES = { PH: [5, 10], SP: [1, 5], DI: [1.5, 5], RC: [0.5, 4] };

const WORKS_PARTS = ["H_prime", "V_prime"]; // a higher score lowers P_R
const RISING_CLASSES = ["low", "relatively_low", "moderate", "relatively_high", "high"];
const MAX_SCORE = 10;
const NO_SCORE = { p_r: null, p_r_min: null, e: null, grade: "unassessed", provisional: false };

export const kindOf = (catalogue, id) => catalogue.kinds.find((kind) => kind.id === id);
export const indexesOf = (kind, part) => kind?.indexes.filter((index) => index.part === part) ?? [];
export const stateOf = (asked, answer) => asked.states.find((state) => state.id === answer);

/** `p_r` and `e` are the cautious ends of what the answers leave possible, and set the grade. */
export function score({ catalogue, standard }, kindId, answers) {
  const kind = kindOf(catalogue, kindId);
  const parts = PARTS.map((part) => partRange(indexesOf(kind, part), answers, part));
  const factors = Object.keys(FACTOR_RANGES).map((id) => factorRange(catalogue, answers, id));
  const ranges = [...parts, ...factors];
  if (!ranges.some((range) => range.answered)) return NO_SCORE;

  const isWorks = (at) => WORKS_PARTS.includes(PARTS[at]);
  const p_r = riskProbability(parts.map((range, at) => (isWorks(at) ? range.low : range.high)));
  const p_r_min = riskProbability(parts.map((range, at) => (isWorks(at) ? range.high : range.low)));
  const e = rounded(factors.reduce((product, range) => product * range.high, 1), 1e9);
  const row = band(p_r, standard.probability_limits[kind?.limits ?? "bracketed"]);
  const grade = standard.matrix[RISING_CLASSES[row]][band(e, standard.consequence_limits)];
  return { p_r, p_r_min, e, grade, provisional: !kind || !ranges.every((range) => range.complete) };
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
