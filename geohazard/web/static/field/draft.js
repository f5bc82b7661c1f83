// A visit while it is being recorded, and the inspection that it becomes.

import { answersOf, startingAnswers, stillAsked } from "./answers.js";
import { address } from "./dom.js";
import { localDay, localMoment } from "./numbers.js";
import { siteKey } from "./sites.js";
import { spanOf } from "./span.js";
import { drafts } from "./storage.js";

const CODE_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"; // without I, L, O and U, which are misread

/** The day and 50 random bits: phones need not agree on anything. */
function newCode() {
  const letters = Array.from(crypto.getRandomValues(new Uint8Array(10)), (byte) => CODE_LETTERS[byte % 32]).join("");
  return `F${localDay().slice(2).replaceAll("-", "")}-${letters.slice(0, 5)}-${letters.slice(5)}`;
}

// `mode` is "full" or "quick". `last` holds the answers to compare with, `typed` the text of number fields.
function blank({ pipeline, pipeline_id }, code) {
  return { key: siteKey({ pipeline, code }), pipeline, pipeline_id, code, mode: "full", answers: {}, last: {}, typed: {}, note: "", photos: [], ...asOfNow() };
}

export const newPointDraft = (pack, place) => ({ ...blank(pack, newCode()), isNew: true, place });

export function revisitDraft(pack, site, mode) {
  const { name, kind, lon, lat, accuracy_m } = site;
  return {
    ...blank(pack, site.code),
    mode,
    name,
    kind,
    event: site.callOut?.id,
    choosesKind: kind === "unclassified",
    // The server may not have this point yet, so each visit is able to create it.
    place: site.isLocal ? { lon, lat, accuracy_m } : undefined,
    floors: site.raised_by,
    last: site.answers,
    answers: startingAnswers(pack, kind, site.answers),
  };
}

export function mendingDraft(pack, { uuid, body, message }, site, photos) {
  const { name, lon, lat, accuracy_m, inspected_on, observed_at, event } = body;
  // Until a visit is accepted, the server lets a new point's finder correct it.
  const isNew = lon != null && (!site || site.isLocal === true || !site.inspected_on);
  const kind = isNew || !site || site.kind === "unclassified" ? body.kind : site.kind;
  return {
    ...blank(body, body.code),
    ...{ key: uuid, mends: uuid, message, isNew, kind, inspected_on, observed_at, event, photos },
    name: name ?? site?.name,
    floors: site?.raised_by,
    visit_kind: body.visit_kind,
    mode: isNew || Object.keys(body.answers).length ? "full" : "quick",
    choosesKind: site?.kind === "unclassified",
    place: lon == null ? undefined : { lon, lat, accuracy_m },
    last: Object.keys(body.answers).length ? body.answers : (site?.answers ?? {}),
    answers: stillAsked(pack, kind, Object.keys(body.answers).length ? body.answers : (site?.answers ?? {})),
    note: body.note ?? "",
    expert_grade: body.expert_grade,
    spanText: body.span_m?.toString(),
  };
}

let opened = null;

/** Nothing is stored until something is entered, so that looking leaves no draft. One begun in another tab is kept. */
export function openDraft(draft, { replace = false } = {}) {
  opened = draft;
  location[replace ? "replace" : "assign"](address("draft", draft.key));
}

export async function draftToShow(key) {
  const fresh = opened?.key === key ? opened : null;
  opened = null;
  const stored = await drafts.get(key);
  return { draft: stored ?? fresh, isStored: Boolean(stored) };
}

/** A draft that was begun on an earlier day may be that day's visit, or today's. */
export const isDayInDoubt = (draft) => !draft.mends && draft.inspected_on < localDay() && draft.dayGivenOn !== localDay();

export const asOfNow = () => ({ inspected_on: localDay(), observed_at: localMoment() });

export const answersToSend = (pack, draft) => (draft.mode === "quick" ? {} : answersOf(pack, draft.kind, draft.answers));

export const visitKindOf = (draft) => draft.visit_kind ?? (draft.mode === "quick" ? "patrol" : "inspection");

/** As `PUT /api/v1/inspections/UUID` takes it. */
export function bodyOf(pack, draft) {
  const { pipeline, code, kind, inspected_on, observed_at, event } = draft;
  return {
    ...{ pipeline, code, kind, inspected_on, observed_at, event },
    ...(draft.place && { ...draft.place, name: draft.name?.trim() || undefined }),
    answers: answersToSend(pack, draft),
    visit_kind: visitKindOf(draft),
    note: draft.note.trim() || undefined,
    span_m: spanOf(draft),
    expert_grade: draft.expert_grade || undefined,
    photos: draft.photos.map((photo) => photo.sha256),
    pipeline_id: pack.pipeline_id, // it outlasts a change of name
    catalogue_version: pack.catalogue_version,
  };
}
