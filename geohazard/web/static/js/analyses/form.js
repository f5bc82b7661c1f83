// The analysis form. The server draws the section, so that page and print show the same one.

import { replayChanges } from "../early.js";
import { guardUnsaved, livePanel } from "../live_form.js";

const PAUSE_MS = 300;
const form = document.getElementById("analysis");

form.addEventListener("input", guardUnsaved(form, "unsaved" in form.dataset));
form.addEventListener("input", livePanel(form, document.getElementById("preview"), form.dataset.previewUrl, PAUSE_MS));
replayChanges(form);
window.addEventListener("pageshow", () => replayChanges(form)); // the Back button puts text back
