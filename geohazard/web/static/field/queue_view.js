// The queue's screen.

import { el } from "./dom.js";
import { storageWarning } from "./home_screen.js";
import { t } from "./i18n.js";
import { dismiss, items, onChange } from "./queue.js";
import { queueAsFile } from "./queue_file.js";
import { unsentReadings } from "./readings.js";
import { link, sendAs, syncNow } from "./sync.js";
import { SIGN_IN_ADDRESS, applyUpdate, hasUpdate, opensOffline } from "./updates.js";

const ORDER = ["refused", "returned", "waiting", "sent"];

let stopRedrawing = null;

/** Draws the queue into `container`, and keeps it fresh until it is drawn somewhere else. */
export async function renderQueue(container) {
  const view = el("section", { class: "queue" });
  const failure = el("p", { class: "queue-notice", role: "alert", hidden: "" });
  const showFailure = (error) => Object.assign(failure, { textContent: error.message, hidden: false });
  const button = (key, label, action) => {
    const element = el("button", { type: "button", class: "queue-button", "data-key": key }, label);
    element.addEventListener("click", () => Promise.resolve().then(action).catch(showFailure));
    return element;
  };
  const isPersistent = await navigator.storage?.persisted?.();
  let drawn = "";
  const draw = async () => {
    const next = el("div", {}, ...parts(await items(), (await unsentReadings()).length, isPersistent, button));
    if (next.innerHTML === drawn) return;
    drawn = next.innerHTML;
    const focused = view.contains(document.activeElement) && document.activeElement.dataset.key;
    view.replaceChildren(el("h1", {}, t("Queue")), failure, next);
    if (focused) view.querySelector(`[data-key="${focused}"]`)?.focus();
  };
  container.replaceChildren(view);
  stopRedrawing?.();
  stopRedrawing = onChange(() => draw().catch(showFailure));
  await draw();
}

function parts(all, readingCount, isPersistent, button) {
  const unsent = readingCount + all.filter((item) => item.state === "waiting" || item.state === "refused").length;
  const sorted = [...all].sort((a, b) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state) || b.number - a.number);
  const notice = (...children) => el("p", { class: "queue-notice" }, ...children);
  return [
    el("p", { role: "status" }, summary(all.length, unsent)),
    link.obstacle &&
      notice(
        el("span", {}, link.obstacle.message, " ", t("Your work stays on this phone until it can be sent.")),
        link.obstacle.kind === "signed-out" && el("a", { class: "queue-button", href: SIGN_IN_ADDRESS }, t("Sign in")),
      ),
    hasUpdate() && notice(t("A new version of the app is ready. The queue and drafts are kept."), button("update", t("Update now"), applyUpdate)),
    el(
      "p",
      { class: "queue-actions" },
      button("send", link.busy ? t("Sending…") : t("Send now"), () => syncNow()),
      button("file", t("Save the queue to a file"), saveToFile),
    ),
    el("ul", { class: "queue-items" }, ...sorted.map((item) => row(item, button))),
    el("p", {}, opensOffline() ? t("The app is on this phone and opens without a signal.") : t("The app is not yet on this phone: it needs a signal to open.")),
    unsent > 0 && storageWarning(isPersistent) && el("p", {}, storageWarning(isPersistent)),
  ];
}

function summary(count, unsent) {
  if (unsent) return t("Not yet sent: %(count)s", { count: unsent });
  return count ? t("Everything has reached the server.") : t("Nothing is waiting. A visit that you save appears here.");
}

function stateOf(item) {
  if (item.state === "refused") return t("Refused by the server");
  if (item.state === "returned") return t("Returned by a planner");
  if (item.state === "waiting") return item.held ? t("Record sent, photos waiting") : t("Waiting to be sent");
  if (item.review === "voided") return t("Voided by a planner");
  return item.review === "accepted" ? t("Sent and accepted") : t("Sent, awaiting review");
}

function row(item, button) {
  const { uuid, body, state, owner } = item;
  const { user } = link;
  const photoCount = body.photos?.length;
  const facts = [body.pipeline, body.inspected_on, photoCount && t("Photos: %(count)s", { count: photoCount })];
  const isAnothers = state === "waiting" && !item.held && owner && user && owner !== user;
  const actions = [
    isAnothers && button(`as-${uuid}`, t("Send as %(user)s", { user }), () => sendAs(item, user)),
    ["refused", "returned"].includes(state) && el("a", { class: "queue-button", href: `#/mend/${uuid}`, "data-key": `mend-${uuid}` }, t("Mend")),
    state === "refused" && button(`again-${uuid}`, t("Send again"), () => sendAs(item, owner)),
    state === "refused" && button(`discard-${uuid}`, t("Discard"), () => confirm(t("Discard this visit? What has not reached the server is lost.")) && dismiss(uuid)),
    state === "returned" && button(`dismiss-${uuid}`, t("Dismiss"), () => dismiss(uuid)),
  ].filter(Boolean);
  return el(
    "li",
    { "data-state": state, "data-uuid": uuid },
    el("p", { class: "queue-head" }, el("strong", {}, body.code), el("span", {}, stateOf(item))),
    el("p", {}, facts.filter(Boolean).join(" · ")),
    item.message ? el("p", { class: "queue-message" }, item.message) : null,
    isAnothers ? el("p", { class: "queue-message" }, t("Recorded by %(owner)s, but %(user)s is signed in. It waits for %(owner)s.", { owner, user })) : null,
    actions.length > 0 && el("p", { class: "queue-actions" }, ...actions),
  );
}

async function saveToFile() {
  const file = await queueAsFile();
  const address = URL.createObjectURL(file);
  el("a", { href: address, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}
