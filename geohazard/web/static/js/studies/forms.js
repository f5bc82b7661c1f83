// Asks before leaving a step that has unsaved changes.

import { replayChanges } from "../early.js";
import { guardUnsaved } from "../live_form.js";

for (const form of document.querySelectorAll(".study-form")) {
  form.addEventListener("input", guardUnsaved(form));
  replayChanges(form);
}
