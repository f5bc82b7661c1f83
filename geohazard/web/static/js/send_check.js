// A form stays on the page when it could not arrive. One with files asks first, since files cannot be put back.
// A button that destroys something asks the question in its `data-confirm`.

import { formNotice } from "./form_notice.js";
import { fetchJson } from "./http.js";
import { t } from "./i18n.js";

const addresses = document.querySelector('meta[name="signed-in"]')?.dataset;
const checked = new WeakSet();

function holdBack(form, { status }) {
  const signIn = Object.assign(document.createElement("a"), { href: addresses.signIn, target: "_blank", textContent: t("Sign in") });
  const words = status === 401 ? [t("Not saved: your sign-in has ended. Sign in in a new tab, then save here again."), signIn] : [t("Not saved: the server cannot be reached. Leave this page open, and save again when it can.")];
  formNotice(form, ...words).scrollIntoView({ block: "center" });
}

async function sendIfSignedIn(form, submitter) {
  try {
    form.querySelector("[name=csrf_token]").value = (await fetchJson(addresses.check)).csrf_token;
  } catch (error) {
    return holdBack(form, error);
  }
  checked.add(form);
  if (submitter) submitter.click();
  else form.submit();
}

function stop(event) {
  event.preventDefault();
  event.stopPropagation(); // the page must not take its form for saved
}

function onSubmit(event) {
  const form = event.target;
  if (!addresses || !form.querySelector("[name=form_key]") || checked.delete(form)) return;
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) return stop(event);
  const hasFiles = [...form.querySelectorAll("[type=file]")].some(({ files }) => files.length);
  // A browser that says it is offline may still reach a server on this machine or this network, so ask.
  if (!hasFiles && navigator.onLine) return;
  stop(event);
  sendIfSignedIn(form, event.submitter);
}

addEventListener("submit", onSubmit, { capture: true });
