// The inspection form. The server works out the score, so that it is the one that will be stored.

import { replayChanges } from "../early.js";
import { guardUnsaved, livePanel } from "../live_form.js";

const form = document.getElementById("inspection");
const offer = document.getElementById("out-of-reach-offer");
const outOfReach = [...form.querySelectorAll("[data-out-of-reach]")];
const showScore = livePanel(form, document.getElementById("live-score"), form.dataset.scoreUrl);
const noteChange = guardUnsaved(form, "refused" in form.dataset);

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
  noteChange();
  if (!event.target.name.startsWith("answer.")) return;
  form.elements.visit_only.hidden = true; // one slip of the thumb would throw the answers away
  withdrawOutOfReach(event);
  answered();
});

offer?.querySelector("button").addEventListener("click", () => {
  for (const input of outOfReach) input.checked = true;
  noteChange();
  outOfReach.at(-1).focus();
  answered();
});

// The Back button brings back ticks that the page was not drawn with.
window.addEventListener("pageshow", answered);
replayChanges(form);

// The inspector's calendar can be a day off the server's.
const day = form.elements.inspected_on;
if (!("refused" in form.dataset) && day.value === day.defaultValue) {
  const now = new Date();
  day.valueAsDate = new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate()));
}
