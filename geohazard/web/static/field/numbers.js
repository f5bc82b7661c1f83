// Figures as inspectors type them, and as the pages print them (web/formats.py).

const plain = (text) => text.normalize("NFKC").trim().replace(/[,。]/, ".").replace("−", "-");

/** `1,5` is 1.5. Anything that is not one plain number is NaN. */
export const readNumber = (text) => (/^-?(\d+\.?\d*|\.\d+)$/.test(plain(text)) ? Number(plain(text)) : NaN);

// A stationing is a pipeline's `{units, equations}`, as in common/stationing.py. A pack from an older server has none.
const KM_PER = { km: 1, ft: 0.0003048, mi: 1.609344 };
const STEP_KM = { km: 0.001, ft: KM_PER.ft, mi: KM_PER.mi / 1000 };
const SLACK_KM = 1e-7;

export const isPlainKm = ({ units = "km", equations = [] } = {}) => units === "km" && !equations.length;

/** The stretches between equations, in posted km. Adding `shift` gives the stored chainage. */
function runsOf(equations) {
  const runs = [{ first: -Infinity, last: Infinity, shift: 0 }];
  for (const [back, ahead] of equations) {
    runs.at(-1).last = back;
    runs.push({ first: ahead, last: Infinity, shift: runs.at(-1).shift + back - ahead });
  }
  return runs;
}

const placesOf = (posted, equations) =>
  runsOf(equations).filter(({ first, last }) => first - SLACK_KM <= posted && posted <= last + SLACK_KM).map(({ shift }) => posted + shift);

/** The stored km of `K62+382`, `120+50`, `MP 38.7` or a number. NaN unless it names exactly one place. */
export function readChainage(text, { units = "km", equations = [] } = {}) {
  const [, written, side] = /^(.*?)\s*(BK|AH)?$/is.exec(plain(text));
  const [, prefix = "", figures] = /^(K|MP)?\s*(.*)$/is.exec(written);
  const unit = { K: "km", MP: "mi" }[prefix.toUpperCase()] ?? units;
  const marked = (unit === "km" ? /^(\d+)\s*\+\s*(\d{1,3}(?:\.\d+)?)$/ : /^(\d+)\s*\+\s*(\d\d(?:\.\d+)?)$/).exec(figures);
  const posted = !marked ? readNumber(figures) * KM_PER[unit] : unit === "km" ? Number(marked[1]) + marked[2] / 1000 : (marked[1] * 100 + Number(marked[2])) * KM_PER.ft;
  const places = placesOf(posted, equations);
  return places.length > 1 && !side ? NaN : (places.at(side?.toUpperCase() === "AH" ? -1 : 0) ?? NaN);
}

export function chainageText(km, { units = "km", equations = [] } = {}) {
  if (km == null) return "–";
  const posted = km - runsOf(equations).find(({ last, shift }) => km - shift <= last + SLACK_KM).shift;
  const steps = Math.round(posted * (1 / STEP_KM[units]));
  const [sign, digits] = [steps < 0 ? "−" : "", units === "ft" ? 2 : 3];
  const figures = String(Math.abs(steps)).padStart(digits + 1, "0");
  const [whole, rest] = [figures.slice(0, -digits), figures.slice(-digits)];
  const text = { km: `${sign}K${whole}+${rest}`, ft: `${sign}${whole}+${rest}`, mi: `MP ${sign}${whole}.${rest}` }[units];
  const places = placesOf(steps * STEP_KM[units], equations);
  return places.length < 2 ? text : `${text} ${Math.abs(km - places[0]) < Math.abs(km - places.at(-1)) ? "BK" : "AH"}`;
}

/** The stored km of round posted figures, at least `leastKm` apart. */
export function roundChainages(fromKm, toKm, leastKm, { units = "km", equations = [] } = {}) {
  const least = leastKm / KM_PER[units];
  const step = KM_PER[units] * [1, 2, 5, 10].map((factor) => factor * 10 ** Math.floor(Math.log10(least))).find((each) => each >= least);
  const found = [];
  for (const { first, last, shift } of runsOf(equations)) {
    for (let count = Math.ceil(Math.max(first, fromKm - shift) / step); count * step <= Math.min(last, toKm - shift); count++) {
      if (!(count * step + shift - found.at(-1) < 0.99 * leastKm)) found.push(count * step + shift);
    }
  }
  return found;
}

/** Rounded down, so that 0.19996 does not read as the limit of a band that it is not in. */
export function riskText(value) {
  const shown = value.toFixed(10).slice(0, 6);
  return value > 0 && !Number(shown) ? "<0.0001" : shown;
}

export function distanceText(metres, { units = "km" } = {}) {
  const [small, large] = units === "km" ? [[metres, "m"], [metres / 1000, "km"]] : [[metres / 0.3048, "ft"], [metres / 1609.344, "mi"]];
  return small[0] < 999.5 ? `${Math.round(small[0])}\u00a0${small[1]}` : `${large[0].toFixed(large[0] < 100 ? 1 : 0)}\u00a0${large[1]}`;
}

const two = (number) => String(number).padStart(2, "0");

/** The calendar day where the phone is. */
export const localDay = (at = new Date()) => `${at.getFullYear()}-${two(at.getMonth() + 1)}-${two(at.getDate())}`;

export function localMoment(at = new Date()) {
  const minutes = Math.abs(at.getTimezoneOffset());
  const offset = `${at.getTimezoneOffset() > 0 ? "-" : "+"}${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
  return `${localDay(at)}T${[at.getHours(), at.getMinutes(), at.getSeconds()].map(two).join(":")}${offset}`;
}
