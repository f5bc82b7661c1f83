// One part of the form: its questions, each with "Cannot tell".

import { answer, outOfReachStates, recorded } from "./answers.js";
import { button, el, field } from "./dom.js";
import { offersFor } from "./ground.js";
import { pick, t } from "./i18n.js";
import { readNumber } from "./numbers.js";
import { FACTOR_RANGES, indexesOf, kindOf } from "./scoring.js";
import { answerLabel } from "./wording.js";

export function choice(name, value, label, checked, onchange) {
  const isUnknown = value === "" || value === "unclassified";
  return el(isUnknown ? "label.choice.is-unknown" : "label.choice", {}, el("input", { type: "radio", name, value, checked, onchange }), el("span", {}, label));
}

/** The typed figure of a factor of E, or null if it is not one within the factor's range. */
export function factorValue(id, text) {
  const [value, [least, most]] = [readNumber(text), FACTOR_RANGES[id]];
  return value >= least && value <= most ? value : null;
}

export function partStep({ draft, pack, packs, save }, part) {
  const kind = kindOf(pack.catalogue, draft.kind);
  const questions = part === "E" ? pack.catalogue.consequence : indexesOf(kind, part);
  const fromRecords = recorded(pack, draft.kind);
  const outOfReach = Object.entries(outOfReachStates(kind));
  const offers = offersFor(draft.code, packs.filter((each) => each.pipeline_id === pack.pipeline_id)).catch(() => new Map());
  const refreshers = [];
  const refresh = () => refreshers.forEach((each) => each());

  function set(key, value, typed) {
    answer(kind, draft.answers, key, value);
    draft.typed[key] = typed;
    save();
    refresh();
  }

  function question(asked) {
    const { id } = asked;
    const options = [...asked.states.map((state) => [state.id, pick(state.label)]), ["", t("Cannot tell")]];
    const was = el("p");
    const box = el("fieldset", { "data-asked": id }, el("legend", {}, pick(asked.label)), el("p.muted", {}, pick(asked.help)));
    box.append(...options.map(([value, label]) => choice(`answer.${id}`, value, label, false, () => set(id, value || null))));
    box.append(...[part === "E" && figureField(id), was, id === kind?.position_index && offer(id)].filter(Boolean));
    offers.then((found) => showMeasured(box, asked, found.get(id)));
    refreshers.push(() => {
      const [now, last] = [draft.answers[id], draft.last[id]];
      for (const radio of box.querySelectorAll("[type=radio]")) radio.checked = radio.value === (now ?? "");
      const isRecorded = last === undefined && now !== undefined && now === fromRecords[id];
      const isChanged = !isRecorded && Object.keys(draft.last).length > 0 && now !== last;
      was.className = isChanged ? "changed" : "muted";
      was.textContent = isChanged ? t("Changed. Last time: %(answer)s", { answer: answerLabel(asked, last) }) : isRecorded ? t("From the pipeline's records") : "";
    });
    return box;
  }

  function showMeasured(box, asked, measured) {
    const state = asked.states.find(({ id }) => id === measured?.state);
    if (!state) return;
    const use = button(t("Use: %(answer)s", { answer: pick(state.label) }), () => set(asked.id, state.id));
    box.querySelector("p.muted").after(el("div.notice.stack", {}, measured.source, use));
  }

  function figureField(id) {
    const [least, most] = FACTOR_RANGES[id];
    const oninput = ({ target }) => set(id, factorValue(id, target.value), target.value);
    const input = el("input", { name: `figure.${id}`, inputmode: "decimal", autocomplete: "off", oninput });
    refreshers.push(() => {
      const text = draft.typed[id] ?? (typeof draft.answers[id] === "number" ? String(draft.answers[id]) : "");
      if (input.value !== text) input.value = text;
      input.ariaInvalid = String(text.trim() !== "" && factorValue(id, text) === null);
    });
    return field(t("Or a number from %(least)s to %(most)s", { least, most }), input);
  }

  function offer(id) {
    const fillIn = () => {
      Object.assign(draft.answers, Object.fromEntries(outOfReach));
      save();
      refresh();
    };
    const box = el("div.notice.stack", {}, t("If the pipe is out of reach, the other questions of this part have the same answer."), button(t("Fill them in"), fillIn));
    refreshers.push(() => {
      const filled = outOfReach.filter(([key, state]) => draft.answers[key] === state).map(([key]) => key);
      box.hidden = !filled.includes(id) || filled.length === outOfReach.length;
    });
    return box;
  }

  function keptNumber(value) {
    const onchange = ({ target }) => set(part, target.checked ? value : null);
    const label = t("Keep %(value)s, as scored elsewhere, unless a question of this part is answered", { value });
    return el("label.choice", {}, el("input", { type: "checkbox", checked: part in draft.answers, onchange }), el("span", {}, label));
  }

  const shown = [typeof draft.last[part] === "number" && keptNumber(draft.last[part]), questions.map(question)];
  refresh();
  return shown;
}
