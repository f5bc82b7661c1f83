// What long forms share: a panel that the server draws from the form, and a question before changes are left unsaved.

import { fetchJson } from "./http.js";

/** Gives the function that draws the panel anew, once `pauseMs` have passed without another call. */
export function livePanel(form, panel, url, pauseMs = 0) {
  let request, timer;

  async function draw() {
    const { signal } = (request = new AbortController());
    try {
      const { html } = await fetchJson(url, { method: "POST", body: new URLSearchParams(new FormData(form)), signal });
      if (signal.aborted) return;
      panel.innerHTML = html; // our own template, which escapes what users wrote
    } catch (error) {
      if (signal.aborted) return;
      panel.textContent = error.message; // an old result must not pass for that of the new figures
    }
    panel.removeAttribute("aria-busy");
  }

  return () => {
    request?.abort();
    clearTimeout(timer);
    panel.setAttribute("aria-busy", "true");
    timer = setTimeout(draw, pauseMs);
  };
}

/** Gives the function that notes a change. A refused form starts with `isUnsaved`. */
export function guardUnsaved(form, isUnsaved = false) {
  form.addEventListener("submit", () => (isUnsaved = false));
  addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
  return () => (isUnsaved = true);
}
