// The inspection form. The server works out the score, so that it is the one that will be stored.

import { replayChanges } from "../early.js";
import { fetchJson } from "../http.js";

const form = document.getElementById("inspection");
const panel = document.getElementById("live-score");
const offer = document.getElementById("out-of-reach-offer");
const outOfReach = [...form.querySelectorAll("[data-out-of-reach]")];
let request;
let unsaved = "refused" in form.dataset;

async function showScore() {
  request?.abort();
  const { signal } = (request = new AbortController());
  panel.setAttribute("aria-busy", "true");
  try {
    const body = new URLSearchParams(new FormData(form));
    const { html } = await fetchJson(form.dataset.scoreUrl, { method: "POST", body, signal });
    panel.innerHTML = html; // our own template, which escapes stored text
  } catch (error) {
    if (signal.aborted) return;
    panel.textContent = error.message; // an old score must not pass for that of the new answers
  }
  panel.removeAttribute("aria-busy");
}

function showOffer() {
  if (!offer) return;
  const position = offer.closest("fieldset").querySelector("[data-out-of-reach]");
  offer.hidden = !position.checked || outOfReach.every((input) => input.checked);
}

function answered() {
  showOffer();
  showScore();
}

// Each of these says "as answered for its position", and would hold the score down once that has changed.
// Of changes made before this script came the order is unknown, so the inspector's own ticks then stay.
function withdrawOutOfReach({ target: changed, isTrusted }) {
  if (!offer?.closest("fieldset").contains(changed) || outOfReach.includes(changed)) return;
  for (const input of outOfReach.filter((each) => each.checked && (isTrusted || each.defaultChecked))) {
    input.closest("fieldset").querySelector('input[value=""]').checked = true;
  }
}

form.addEventListener("change", (event) => {
  unsaved = true;
  if (!event.target.name.startsWith("answer.")) return;
  form.elements.visit_only.hidden = true; // one slip of the thumb would throw the answers away
  withdrawOutOfReach(event);
  answered();
});

offer?.querySelector("button").addEventListener("click", () => {
  for (const input of outOfReach) input.checked = true;
  unsaved = true;
  outOfReach.at(-1).focus();
  answered();
});

form.addEventListener("submit", () => (unsaved = false));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
// The Back button brings back ticks that the page was not drawn with.
window.addEventListener("pageshow", answered);
replayChanges(form);

// The inspector's calendar can be a day off the server's.
const day = form.elements.inspected_on;
if (!("refused" in form.dataset) && day.value === day.defaultValue) {
  const now = new Date();
  day.valueAsDate = new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()));
}
