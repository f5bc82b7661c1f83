// Recording a visit, one step at a time. Every tap is written to the draft.

import { questionsOf } from "./answers.js";
import { address, button, el, field, fill, showFault } from "./dom.js";
import { answersToSend, asOfNow, bodyOf, draftToShow, isDayInDoubt, mendingDraft, newPointDraft, openDraft, visitKindOf } from "./draft.js";
import { floorNotices } from "./floors.js";
import { pick, t } from "./i18n.js";
import { localDay } from "./numbers.js";
import { ownGradeField } from "./own_grade.js";
import { noteAndPhotos } from "./photos_step.js";
import { placeOf, placeReport, placeStep } from "./place_step.js";
import { here } from "./position.js";
import { factorValue, partStep } from "./questions.js";
import { SIGNED_IN, enqueue, items, mend } from "./queue.js";
import { PARTS, flagQuestions, indexesOf, kindOf, score } from "./scoring.js";
import { onNearestRoute } from "./site_list.js";
import { allSites, packOf, presentKey, stretches } from "./sites.js";
import { spanField, spanOf } from "./span.js";
import { drafts, photos, preferences } from "./storage.js";
import { PART_NAMES, answerLabel, gradeBadge, kindLabel, scoreLine, titleOf } from "./wording.js";

const STEP_NAMES = { place: t("Place and kind"), ...PART_NAMES, finish: t("Note, photos and saving") };
const STEP_SIGNS = { place: "◎", H_prime: "H′", V_prime: "V′", finish: "✓" };

async function rulesFor(work) {
  const pack = await packOf(work);
  if (!pack) throw new Error(t("Download a stretch of %(pipeline)s to go on. Your work is kept.", { pipeline: work.pipeline }));
  return pack;
}

export async function newPointScreen() {
  const [packs, fix] = [await stretches(), here()];
  const pack = (fix && onNearestRoute(packs, fix)?.pack) ?? packs.at(-1);
  openDraft(newPointDraft(pack, fix ? placeOf(fix) : undefined), { replace: true });
}

export async function mendScreen(_signal, uuid) {
  const item = (await items()).find((each) => each.uuid === uuid && ["refused", "returned"].includes(each.state));
  if (!item) return location.replace(address("queue"));
  const site = (await allSites()).get(await presentKey(item.body));
  const named = async (sha256) => ({ sha256, name: (await photos.get(sha256))?.name });
  const draft = mendingDraft(await rulesFor(item.body), item, site, await Promise.all((item.body.photos ?? []).map(named)));
  openDraft(draft, { replace: true });
}

function stepsOf({ draft, pack }) {
  if (draft.mode === "quick") return ["finish"];
  const kind = kindOf(pack.catalogue, draft.kind);
  const parts = PARTS.filter((part) => !draft.kind || indexesOf(kind, part).length || part in draft.last);
  return [...(draft.isNew || draft.choosesKind ? ["place"] : []), ...parts, "E", "finish"];
}

export async function draftScreen(signal, key) {
  let { draft, isStored } = await draftToShow(key);
  if (!draft) return location.replace(address());
  const [page, grade, tabs] = [el("div.stack"), el("div", { "aria-live": "polite", id: "score" }), el("nav.steps", { "aria-label": t("Steps") })];
  const moves = el("div.row");
  const visit = { draft, pack: await rulesFor(draft), packs: await stretches(), sites: await allSites(), save, redraw };
  const user = await preferences.get(SIGNED_IN);
  const beganBy = draft.owner && draft.owner !== user && t("%(owner)s began this draft. If you save it, it is sent under your name.", draft);
  let stepShown = new AbortController();
  let [isClosed, isUnsaved] = [false, false];
  signal.addEventListener("abort", () => stepShown.abort());
  addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault(), { signal });

  /** `isEntered` is false for what takes no decision, such as turning a page. That alone begins no draft. */
  async function save(changes = {}, { isEntered = true } = {}) {
    if (isClosed) return;
    const begins = isEntered && !isStored;
    Object.assign(draft, begins && { owner: user }, begins && !draft.mends && asOfNow(), changes);
    isStored ||= isEntered;
    showFrame();
    if (!isStored) return;
    try {
      await drafts.put(key, draft);
      if (isUnsaved) showFault(null);
      isUnsaved = false;
    } catch (error) {
      isUnsaved = true;
      showFault(error);
    }
  }

  const currentStep = () => (stepsOf(visit).includes(draft.step) ? draft.step : stepsOf(visit)[0]);

  function goTo(step) {
    if (!draft.kind && step !== "place") throw new Error(t("Choose the kind first."));
    if (!isUnsaved) showFault(null);
    save({ step }, { isEntered: false });
    return redraw();
  }

  let framed = "";
  function showFrame() {
    const answers = answersToSend(visit.pack, draft);
    const keepsGrade = !draft.isNew && !Object.keys(answers).length;
    const [steps, step] = [stepsOf(visit), currentStep()];
    if (keepsGrade) fill(grade, el("small", {}, t("No new answers: the grade stays as it is.")));
    else if (draft.expert_grade || draft.showsOurGrade || step === "finish") fill(grade, scoreLine(score(visit.pack, draft.kind, answers, draft.floors)));
    else fill(grade, button(t("No grade of my own: show the score"), () => save({ showsOurGrade: true }, { isEntered: false }), ".quiet"));
    if (framed === String([steps, step])) return;
    framed = String([steps, step]);
    const tab = (each) => Object.assign(button(STEP_SIGNS[each] ?? each, () => goTo(each)), { ariaLabel: STEP_NAMES[each], ariaCurrent: each === step ? "step" : null });
    fill(tabs, steps.length > 1 && steps.map(tab));
    const [before, after] = [-1, 1].map((way) => steps[steps.indexOf(step) + way]);
    fill(
      moves,
      before ? button(t("Back"), () => goTo(before)) : el("a.button", { href: address() }, t("Later")),
      after ? button(t("Next"), () => goTo(after), ".primary") : button(t("Save"), finish, ".primary"),
    );
  }

  async function redraw() {
    visit.pack = await rulesFor(draft);
    stepShown.abort();
    stepShown = new AbortController();
    const step = currentStep();
    const heading = el("h1", { tabindex: -1 }, draft.mode === "quick" ? t("No change") : STEP_NAMES[step]);
    const content = step === "place" ? placeStep(visit, stepShown.signal) : step === "finish" ? finishStep(visit) : partStep(visit, step);
    const asksOwnGrade = draft.mode !== "quick" && step === stepsOf(visit).find((each) => each !== "place");
    fill(page, heading, asksOwnGrade && ownGradeField(visit), content, ["place", "finish"].includes(step) && button(t("Discard this draft"), discard, ".danger"));
    showFrame();
    scrollTo(0, 0);
    heading.focus({ preventScroll: true });
  }

  async function close(work, next) {
    isClosed = true; // a late write must not bring the draft back
    try {
      await work();
    } catch (error) {
      isClosed = false;
      throw error;
    }
    location.replace(next);
  }

  async function finish() {
    const isCopied = (await visit.copying) ?? true;
    visit.copying = null;
    if (!isCopied) throw new Error(t("A photo could not be kept. Tap Save again to save without it."));
    if (!isStored && !draft.mends) Object.assign(draft, asOfNow());
    const [step, message] = firstFault(visit) ?? [];
    if (message) {
      await goTo(step);
      throw new Error(message);
    }
    const body = bodyOf(visit.pack, draft);
    await close(() => (draft.mends ? mend(draft.mends, body, key) : enqueue(body, key)), draft.mends ? address("queue") : address("saved", draft.code));
  }

  async function discard() {
    if (confirm(t("Discard this draft, with its answers and photos?"))) await close(() => drafts.remove(key), address());
  }

  await redraw();
  const title = el("p", {}, el("strong", {}, titleOf(draft)), ` · ${draft.isNew ? t("New point") : kindLabel(visit.pack, draft.kind)}`);
  return [title, beganBy && el("p.notice", {}, beganBy), draft.message && el("p.notice", {}, draft.message), tabs, page, el("div.foot", {}, grade, moves)];
}

/** The step to go back to, and why. */
function firstFault({ draft, pack }) {
  if (draft.isNew && !draft.place) return ["place", t("No position yet. Wait for GPS, or type it in degrees (WGS 84).")];
  const mistyped = pack.catalogue.consequence.find(({ id }) => draft.typed[id]?.trim() && factorValue(id, draft.typed[id]) === null);
  if (mistyped) return ["E", t("%(name)s: the number is not in its range.", { name: pick(mistyped.label) })];
  if (!/^\d{4}-/.test(draft.inspected_on) || draft.inspected_on > localDay()) return ["finish", t("Give the day on site: today or earlier.")];
  if (Number.isNaN(spanOf(draft))) return ["finish", t("%(name)s: the number is not in its range.", { name: t("Measured span") })];
  if (isDayInDoubt(draft)) return ["finish", t("Say on which day you were on site.")];
  return null;
}

function finishStep(visit) {
  const { draft, save, redraw } = visit;
  const onchange = ({ target }) => save({ inspected_on: target.value, observed_at: undefined, dayGivenOn: localDay() });
  const giveDay = (when) => () => save({ ...when(), dayGivenOn: localDay() }).then(redraw);
  const day = { day: draft.inspected_on };
  const inspectInstead = () => save({ mode: "full", step: undefined, visit_kind: undefined }, { isEntered: false }).then(redraw);
  return [
    isDayInDoubt(draft) &&
      el("div.notice.stack", {}, t("This draft was begun on %(day)s. When were you on site?", day), el("div.row", {}, button(t("Today"), giveDay(asOfNow)), button(day.day, giveDay(() => ({}))))),
    draft.isNew && placeReport(visit),
    spanField(visit),
    noteAndPhotos(visit),
    draft.mode === "full" && [flagged(visit), summary(visit)],
    visitKindField(visit),
    field(t("Day on site"), el("input", { type: "date", name: "inspected_on", max: localDay(), value: draft.inspected_on, onchange })),
    draft.mode === "quick" && button(t("Something has changed: inspect"), inspectInstead),
  ];
}

function visitKindField({ draft, save }) {
  const labels = { inspection: t("Full inspection"), patrol: t("Patrol"), desk_review: t("Desk review") };
  const options = Object.entries(labels).map(([value, label]) => Object.assign(el("option", { value }, label), { selected: value === visitKindOf(draft) }));
  return field(t("Kind of visit"), el("select", { name: "visit_kind", onchange: ({ target }) => save({ visit_kind: target.value }) }, options));
}

function flagged({ draft, pack }) {
  const answers = answersToSend(pack, draft);
  if (!Object.keys(answers).length) return null;
  const [next] = flagQuestions(pack, draft.kind, answers);
  return [
    floorNotices(score(pack, draft.kind, answers, draft.floors)),
    next && el("p", {}, t("Find this out next, since a red flag hangs on it:"), " ", el("strong", {}, pick(next.label))),
  ];
}

function summary({ draft, pack }) {
  const [answers, questions] = [answersToSend(pack, draft), questionsOf(pack, draft.kind)];
  if (!Object.keys(answers).length) return null;
  const unknown = questions.filter(({ id, part }) => !(id in answers) && !(part in answers)).length;
  const caution = unknown && el("p.notice", {}, t("Cannot tell: %(count)s of %(total)s. The grade is provisional, at the cautious end.", { count: unknown, total: questions.length }));
  if (!Object.keys(draft.last).length) return caution;
  const change = (asked) =>
    el("li", {}, el("strong", {}, pick(asked.label)), el("br"), `${answerLabel(asked, draft.last[asked.id])} → `, el("span.changed", {}, answerLabel(asked, answers[asked.id])));
  const changes = questions.filter(({ id }) => answers[id] !== draft.last[id]).map(change);
  const [before, after] = [draft.last, answers].map((each) => gradeBadge(score(pack, draft.kind, each, draft.floors)));
  return [
    el("h2", {}, t("Changed answers: %(count)s", { count: changes.length })),
    el("p.tags", {}, before, "→", after),
    changes.length && el("ul.changes", {}, changes),
    caution,
  ];
}
