// The start screen: what is on this phone, and downloading more.

import { address, button, el, field, fill, showFault } from "./dom.js";
import { downloadStretch, listPipelines, refreshPacks } from "./download.js";
import { ageText } from "./freshness.js";
import { groundRow } from "./ground.js";
import { installAdvice } from "./home_screen.js";
import { t } from "./i18n.js";
import { chainageText, isPlainKm, readChainage } from "./numbers.js";
import { forgetStretches, isOnPipelineOf, stretches } from "./sites.js";
import { drafts, packs } from "./storage.js";
import { SIGN_IN_ADDRESS } from "./updates.js";

const spanText = ({ from_km, to_km }, { stationing }) =>
  from_km == null && to_km == null ? t("The whole pipeline") : [from_km, to_km].map((km) => (km == null ? "…" : chainageText(km, stationing))).join(" – ");

export async function stretchesScreen() {
  const [held, offer] = [el("section"), el("section", {}, el("p", {}, t("Asking the server…")))];

  async function showHeld() {
    const all = await stretches();
    const refresh = button(t("Refresh"), () => change(refreshPacks));
    fill(held, all.length ? [all.map(card), el("div.row", {}, refresh, el("a.button.primary", { href: address() }, t("Go to the points")))] : el("p", {}, t("Download a stretch while you have a signal. The app then works without one.")));
  }

  async function change(work) {
    showFault(null);
    held.ariaBusy = "true";
    try {
      await work();
    } finally {
      held.ariaBusy = null;
      forgetStretches();
      await showHeld();
    }
  }

  function card(pack) {
    async function remove() {
      const isLast = (await stretches()).filter((each) => each.pipeline_id === pack.pipeline_id).length === 1;
      if (isLast && (await drafts.all()).some((draft) => isOnPipelineOf(draft, pack))) throw new Error(t("Save or discard the drafts on this pipeline first."));
      if (confirm(t("Remove this stretch from the phone? The queue is kept."))) await change(() => packs.remove(pack.key));
    }
    const facts = `${t("Points: %(count)s", { count: pack.points.length })} · ${ageText(pack)}`;
    return el("div.card.stack", {}, el("strong", {}, `${pack.pipeline} · ${spanText(pack, pack)}`), el("p", {}, facts), groundRow(pack), button(t("Remove"), remove));
  }

  async function showOffer() {
    try {
      const pipelines = await listPipelines();
      fill(offer, pipelines.length ? downloadForm(pipelines, change) : el("p", {}, t("There is no pipeline yet. A planner imports one first.")));
    } catch (error) {
      fill(offer, el("p.notice", {}, error.message), error.kind === "signed-out" ? el("a.button.primary", { href: SIGN_IN_ADDRESS }, t("Sign in")) : button(t("Try again"), showOffer));
    }
  }

  await showHeld();
  showOffer();
  return [el("h1", {}, t("Stretches")), await installAdvice(), held, el("h2", {}, t("Download a stretch")), offer];
}

function downloadForm(pipelines, change) {
  const ends = [["from", t("Start")], ["to", t("End")]].map(([name, placeholder]) => el("input", { name, placeholder, inputmode: "decimal", autocomplete: "off" }));
  const [about, progress] = [el("div.stack"), el("p", { role: "status" })];
  const select = el("select", { name: "pipeline", onchange: showChosen }, pipelines.map(({ id, name }) => el("option", { value: id }, name)));
  select.selectedIndex = Math.max(0, pipelines.findIndex((pipeline) => pipeline.assigned.length));
  const chosen = () => pipelines[select.selectedIndex];
  const setEnds = (span) => [span?.from_km, span?.to_km].forEach((km, at) => (ends[at].value = km == null ? "" : isPlainKm(chosen().stationing) ? km : chainageText(km, chosen().stationing)));

  function showChosen() {
    for (const end of ends) end.inputMode = isPlainKm(chosen().stationing) ? "decimal" : "text";
    const { assigned, points } = chosen();
    setEnds(assigned[0]);
    const mine = (span) => button(t("Assigned to me: %(span)s", { span: spanText(span, chosen()) }), () => setEnds(span));
    fill(about, el("p.muted", {}, `${spanText(chosen(), chosen())} · ${t("Points: %(count)s", { count: points })}`), assigned.map(mine));
  }

  async function download() {
    const [fromKm, toKm] = ends.map((input) => (input.value.trim() ? readChainage(input.value, chosen().stationing) : null));
    if ([fromKm, toKm].some(Number.isNaN)) throw new Error(isPlainKm(chosen().stationing) ? t("Write a chainage as 62.4 or K62+400, or leave it blank.") : t("Write a chainage as the posts have it, with BK or AH if it occurs twice."));
    progress.textContent = t("Downloading…");
    const onProgress = (done, total) => (progress.textContent = t("Downloading photos: %(done)s of %(total)s", { done, total }));
    try {
      await change(() => downloadStretch(chosen().id, fromKm, toKm, onProgress));
    } finally {
      progress.textContent = "";
    }
    scrollTo(0, 0);
  }

  showChosen();
  const span = el("div.row", {}, field(t("From chainage"), ends[0]), field(t("To chainage"), ends[1]));
  return [field(t("Pipeline"), select), about, span, button(t("Download"), download, ".primary"), progress];
}
