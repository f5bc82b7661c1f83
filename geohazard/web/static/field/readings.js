// Readings taken by hand. Each is kept on the phone until the server has confirmed it.

import { read, resultOf } from "./database.js";
import { button, el, field, fill, tag } from "./dom.js";
import { t } from "./i18n.js";
import { localDay, localMoment, readNumber } from "./numbers.js";
import { onChange, SIGNED_IN, tellListeners } from "./queue.js";
import { ask } from "./server.js";
import { packOf } from "./sites.js";
import { preferences } from "./storage.js";

const PREFIX = "reading:";
const KEPT_AFTER_SENDING_MS = 30 * 86_400_000;

/** It fires "saved" once a new reading is on disk. */
export const readingNews = new EventTarget();

/** Oldest first. `state` is "waiting", "refused" or "sent". */
const kept = () => read(["preferences"], (store) => resultOf(store.getAll(IDBKeyRange.bound(PREFIX, `${PREFIX}\uffff`))));
export const unsentReadings = async () => (await kept()).filter(({ state }) => state !== "sent");

async function keep(item) {
  await preferences.put(item.key, item);
  tellListeners();
}

export async function sendReadings(me) {
  for (const item of await kept()) {
    if (item.state === "sent" && Date.now() - Date.parse(item.reading.time) > KEPT_AFTER_SENDING_MS) await preferences.remove(item.key);
    if (item.state !== "waiting" || (item.owner && item.owner !== me.name)) continue;
    const body = JSON.stringify({ pipeline: (await packOf(item))?.pipeline ?? item.pipeline, readings: [item.reading] });
    const headers = { "Content-Type": "application/json", "X-CSRFToken": me.csrf_token };
    try {
      const counts = await ask("POST", "readings", (answer) => Number.isInteger(answer.added), { body, headers });
      await keep(counts.outside ? { ...item, state: "refused", message: t("Loggers write this number when they have no value, so it is no reading.") } : { ...item, state: "sent" });
    } catch (error) {
      if (error.kind !== "refused" || error.status === 403) throw error;
      await keep({ ...item, state: "refused", message: error.message });
    }
  }
}

export async function readingCards(pack, site, signal) {
  const instruments = site.additions?.instruments;
  if (!Array.isArray(instruments)) return null;
  return [el("h2", {}, t("Readings")), await Promise.all(instruments.map((each) => readingCard(pack, site, each, signal)))];
}

async function readingCard(pack, site, { name, unit, wild_change, ...downloaded }, signal) {
  const [lastLine, query] = [el("p", { role: "status" }), el("div", { role: "alert" })];
  const input = el("input", { name: "reading", autocomplete: "off", oninput: () => fill(query) });
  const isOwn = (item) => item.pipeline_id === pack.pipeline_id && item.reading.point === site.code && item.reading.instrument === name;
  let last = downloaded;

  async function showLast() {
    const own = (await kept()).filter(isOwn).findLast(({ reading }) => !(Date.parse(reading.time) < Date.parse(downloaded.time)));
    last = own?.reading ?? downloaded;
    if (last.value === null) return fill(lastLine, t("No reading yet."));
    const words = t("Last: %(value)s %(unit)s on %(day)s", { value: last.value, unit, day: localDay(new Date(last.time)) });
    return fill(lastLine, words, " ", own && own.state !== "sent" && tag(t("Not sent yet")));
  }

  async function store(value) {
    const reading = { point: site.code, instrument: name, time: localMoment(), value, unit };
    const key = PREFIX + JSON.stringify([new Date().toISOString(), site.code, name]);
    await keep({ key, state: "waiting", owner: await preferences.get(SIGNED_IN), pipeline: pack.pipeline, pipeline_id: pack.pipeline_id, reading });
    input.value = "";
    fill(query);
    readingNews.dispatchEvent(new Event("saved"));
  }

  function check() {
    const value = readNumber(input.value);
    if (!Number.isFinite(value)) return fill(query, el("p.notice", {}, t("Type the reading as a number.")));
    if (last.value === null || Math.abs(value - last.value) < wild_change) return store(value);
    const words = t("That is %(change)s %(unit)s from the last reading. Read it again: is it right?", { change: Number((value - last.value).toPrecision(6)), unit });
    return fill(query, el("div.notice.stack", {}, words, button(t("It is right: save it"), () => store(value))));
  }

  await showLast();
  signal.addEventListener("abort", onChange(showLast));
  return el("div.card.stack", {}, field(`${name} (${unit})`, input), lastLine, query, button(t("Save the reading"), check));
}

/** For the queue's screen. */
export async function readingQueue(signal) {
  const view = el("section.stack");
  let drawn = "";

  function card(item) {
    const { point, instrument, value, unit, time } = item.reading;
    const discard = () => confirm(t("Discard this reading?")) && preferences.remove(item.key).then(tellListeners);
    const again = () => keep({ ...item, state: "waiting", message: "" }).then(() => readingNews.dispatchEvent(new Event("saved")));
    const isRefused = item.state === "refused";
    const facts = [localDay(new Date(time)), item.owner, isRefused ? t("Refused by the server") : t("Not sent yet")].filter(Boolean).join(" · ");
    const actions = el("div.row", {}, isRefused && button(t("Send again"), again), button(t("Discard"), discard));
    return el(`div.card.stack${isRefused ? ".is-refused" : ""}`, {}, el("strong", {}, `${point} · ${instrument} · ${value} ${unit}`), el("p", {}, facts), el("p.queue-message", {}, item.message), actions);
  }

  async function draw() {
    const unsent = await unsentReadings();
    if (drawn !== (drawn = JSON.stringify(unsent))) fill(view, unsent.length && el("h2", {}, t("Readings")), unsent.map(card));
  }

  await draw();
  signal.addEventListener("abort", onChange(draw));
  return view;
}
