// The analysis form. The server draws the section, so that page and print show the same one.

import { replayChanges } from "../early.js";
import { fetchJson } from "../http.js";

const PAUSE_MS = 300;
const form = document.getElementById("analysis");
const panel = document.getElementById("preview");
let request, timer;
let unsaved = "unsaved" in form.dataset;

async function showPreview() {
  const { signal } = (request = new AbortController());
  try {
    const body = new URLSearchParams(new FormData(form));
    const { html } = await fetchJson(form.dataset.previewUrl, { method: "POST", body, signal });
    if (signal.aborted) return;
    panel.innerHTML = html; // our own template, which escapes what was typed
  } catch (error) {
    if (signal.aborted) return;
    panel.textContent = error.message; // an old factor must not pass for that of the new figures
  }
  panel.removeAttribute("aria-busy");
}

function changed() {
  unsaved = true;
  request?.abort();
  clearTimeout(timer);
  panel.setAttribute("aria-busy", "true");
  timer = setTimeout(showPreview, PAUSE_MS);
}

form.addEventListener("input", changed);
replayChanges(form);
window.addEventListener("pageshow", () => replayChanges(form)); // the Back button puts text back
form.addEventListener("submit", () => (unsaved = false));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
