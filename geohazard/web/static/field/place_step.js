// The first step at a new point: where it is, and what kind.

import { startingAnswers } from "./answers.js";
import { address, button, el, field, fill } from "./dom.js";
import { distanceM, locate } from "./geodesy.js";
import { pick, t } from "./i18n.js";
import { chainageText, distanceText, readNumber } from "./numbers.js";
import { followPosition, here, whyNoPosition } from "./position.js";
import { choice } from "./questions.js";
import { nearestFirst, siteKey } from "./sites.js";
import { drafts } from "./storage.js";
import { kindLabel, titleOf, wayText } from "./wording.js";

const NEAR_M = 50;
const POOR_ACCURACY_M = 30;
const FAR_FROM_PIPE_M = 1000;

export const placeOf = ({ lon, lat, accuracyM }) => ({ lon, lat, accuracy_m: Math.round(accuracyM * 10) / 10 });

export function placeStep(visit, signal) {
  const { draft, pack, save, redraw } = visit;
  const choose = (kind) => () => {
    // Answers to the other kind's questions stay in the draft, in case this tap was a slip.
    const answers = { ...startingAnswers(pack, kind, draft.last), ...draft.answers };
    save({ kind, answers });
  };
  const kinds = [...pack.catalogue.kinds.map((kind) => [kind.id, pick(kind.label)]), ["unclassified", t("Cannot tell")]];
  const pipelines = new Map(visit.packs.map((each) => [each.pipeline_id, each.pipeline]));
  const changePipeline = async ({ target }) => {
    const id = Number(target.value);
    await save({ pipeline: pipelines.get(id), pipeline_id: id, answers: {}, kind: undefined });
    redraw();
  };
  return [
    draft.isNew && [
      position(visit, signal),
      pipelines.size > 1 &&
        field(t("Pipeline"), el("select", { onchange: changePipeline }, [...pipelines].map(([id, name]) => el("option", { value: id, selected: id === pack.pipeline_id }, name)))),
      field(t("Name (optional)"), el("input", { name: "name", maxlength: 200, value: draft.name, oninput: ({ target }) => save({ name: target.value }) })),
    ],
    el("fieldset", {}, el("legend", {}, t("Kind")), kinds.map(([id, label]) => choice("kind", id, label, draft.kind === id, choose(id)))),
  ];
}

function position(visit, signal) {
  const { draft, save } = visit;
  const [report, gps] = [el("div.stack"), el("p.muted")];
  const inputs = ["lat", "lon"].map((name) => el("input", { name, inputmode: "decimal", autocomplete: "off", oninput: readTyped }));

  function readTyped() {
    const [lat, lon] = inputs.map((input) => readNumber(input.value));
    const place = Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? { lon, lat } : undefined;
    save({ place, typedPlace: inputs.map((input) => input.value) });
    fill(report, placeReport(visit));
  }

  function show() {
    inputs.forEach((input, at) => (input.value = draft.typedPlace?.[at] ?? draft.place?.[input.name].toFixed(6) ?? ""));
    fill(report, placeReport(visit));
  }

  function takeFix(isEntered = true) {
    if (!here()) throw new Error(whyNoPosition());
    save({ place: placeOf(here()), typedPlace: undefined }, { isEntered });
    show();
  }

  show();
  followPosition(() => {
    const fix = here();
    gps.textContent = fix ? t("GPS now: ±%(accuracy)s", { accuracy: distanceText(fix.accuracyM) }) : whyNoPosition();
    // Only the first fix is taken unasked: the inspector may walk on while answering.
    if (fix && !draft.place && !draft.typedPlace && !draft.mends) takeFix(false);
  }, signal);
  const typing = el("div.row", {}, field(t("Latitude"), inputs[0]), field(t("Longitude"), inputs[1]));
  return el("section", {}, report, typing, button(t("Use my position now"), takeFix), gps);
}

/** Where the new point lies, and any reason to doubt that. */
export function placeReport({ draft, pack, packs, sites }) {
  const { place } = draft;
  if (!place) return el("p.notice", {}, t("No position yet. Wait for GPS, or type it in degrees (WGS 84)."));
  const routes = packs.filter((each) => each.pipeline_id === pack.pipeline_id).map(({ line }) => locate(line, place));
  const [on] = routes.filter(Boolean).sort((a, b) => a.offsetM - b.offsetM);
  const where = on && !on.isPastEnd && t("%(chainage)s, %(distance)s from the pipe", { chainage: chainageText(on.km, pack.stationing), distance: distanceText(on.offsetM, pack.stationing) });
  const isNear = (site) => siteKey(site) !== siteKey({ pipeline: pack.pipeline, code: draft.code }) && distanceM(place, site) <= NEAR_M + (place.accuracy_m ?? 0);
  const near = nearestFirst([...sites.values()].filter(isNear), place).slice(0, 3);
  const openInstead = (site) => async () => {
    if (!draft.kind && !draft.name && !draft.note && !draft.photos.length) await drafts.remove(draft.key);
    location.replace(address("point", site.pipeline, site.code));
  };
  const nearButton = (site) => button(`${titleOf(site)} · ${kindLabel(site.pack, site.kind)} · ${wayText(place, site)}`, openInstead(site));
  return [
    el("p", {}, el("strong", {}, [where, place.accuracy_m != null && `GPS ±${distanceText(place.accuracy_m, pack.stationing)}`].filter(Boolean).join(" · "))),
    place.accuracy_m > POOR_ACCURACY_M && el("p.notice", {}, t("This fix is poor. Stand in the open and take the position again.")),
    on?.offsetM > FAR_FROM_PIPE_M && el("p.notice", {}, t("This is %(distance)s from the downloaded route. Check the position.", { distance: distanceText(on.offsetM, pack.stationing) })),
    near.length && el("div.notice.stack", { role: "status" }, t("A point is already near. If it is the same hazard, open it instead:"), near.map(nearButton)),
  ];
}
