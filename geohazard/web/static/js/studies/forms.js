// Asks before leaving a step that has unsaved changes.

import { replayChanges } from "../early.js";

for (const form of document.querySelectorAll(".study-form")) {
  let isChanged = false;
  form.addEventListener("input", () => (isChanged = true));
  form.addEventListener("submit", () => (isChanged = false));
  window.addEventListener("beforeunload", (event) => {
    if (isChanged) event.preventDefault();
  });
  replayChanges(form);
}
