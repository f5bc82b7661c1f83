// What is typed into any POST form is kept in this tab until the server has answered that form, and is put back
// when the form is next shown. web/held_forms.py and accounts/pages/sent_forms.py do the server's part.

import { isChanged } from "./early.js";
import { formNotice } from "./form_notice.js";
import { t } from "./i18n.js";

const KEPT_MS = 24 * 3600 * 1000;
const NEVER_KEPT = ["hidden", "password", "file", "submit", "button"];
const user = document.querySelector('meta[name="signed-in"]')?.content;
const SHELF = `geohazard-forms:${user}`;

// Not `form.elements` or `form.action`: a field of that name would stand in their place.
const controlsOf = (form) => [...document.querySelectorAll("input, select, textarea")].filter((each) => each.form === form && each.name);
const keyField = (form) => form.querySelector("[name=form_key]");
const isTick = ({ type }) => type === "checkbox" || type === "radio";
const forms = user ? [...document.querySelectorAll("form[method=post]")].filter(keyField) : [];
const [touched, sent] = [new Set(), new Set()];

function placeOf(form) {
  const { pathname, searchParams } = new URL(form.getAttribute("action") ?? location.href, location.href);
  for (const name of ["lang", "page"]) searchParams.delete(name);
  return [pathname, searchParams, form.querySelector("[name=form]")?.value].join(" ");
}

/** The same on every showing of a page. Forms that post to one place differ in their hidden fields. */
function nameOf(form) {
  const place = placeOf(form);
  if (!forms.some((other) => other !== form && placeOf(other) === place)) return place;
  const hidden = controlsOf(form).filter(({ type, name }) => type === "hidden" && !["csrf_token", "form_key", "version"].includes(name));
  return JSON.stringify([place, hidden.map(({ value }) => value)]);
}

// A grid names its cells by place, and its rows may have changed since.
const headingsOf = (field) => field.getAttribute("aria-labelledby")?.split(" ").map((id) => document.getElementById(id)?.textContent);

function fieldsOf(form) {
  const [fields, counts] = [new Map(), new Map()];
  for (const field of controlsOf(form).filter(({ type, disabled, readOnly }) => !NEVER_KEPT.includes(type) && !disabled && !readOnly)) {
    const name = JSON.stringify([field.name, isTick(field) && field.value, headingsOf(field)]);
    counts.set(name, (counts.get(name) ?? 0) + 1);
    fields.set(name + counts.get(name), field);
  }
  return fields;
}

const chosen = (select, property) => [...select.options].filter((option) => option[property]).map(({ value }) => value);
const valueOf = (field) => (isTick(field) ? field.checked : field.options ? chosen(field, "selected") : field.value);
const storedValueOf = (field) => String(isTick(field) ? field.defaultChecked : field.options ? chosen(field, "defaultSelected") : field.defaultValue);

function setValue(field, value) {
  if (isTick(field)) field.checked = value;
  else if (field.options) for (const option of field.options) option.selected = value.includes(option.value);
  else field.value = value;
}

function changeShelf(change) {
  try {
    const answered = /(?:^|; )geohazard_answered=([^;]+)/.exec(document.cookie)?.[1];
    const all = Object.entries(JSON.parse(sessionStorage.getItem(SHELF) ?? "{}"));
    const shelf = new Map(all.filter(([, kept]) => Date.now() - kept.at < KEPT_MS && !(kept.isSent && kept.key === answered)));
    change(shelf);
    sessionStorage.setItem(SHELF, JSON.stringify(Object.fromEntries(shelf)));
  } catch (error) {
    if (!(error instanceof DOMException)) throw error; // storage that is full or forbidden must not stop a form
  }
}

function keep(shelf, form) {
  const changed = [...fieldsOf(form)].filter(([, field]) => isChanged(field));
  const values = changed.map(([name, field]) => [name, storedValueOf(field), valueOf(field)]);
  if (values.length) shelf.set(nameOf(form), { at: Date.now(), key: keyField(form).value, isSent: sent.has(form), values });
  else shelf.delete(nameOf(form));
}

function forget(form) {
  touched.delete(form);
  changeShelf((shelf) => shelf.delete(nameOf(form)));
}

/** A field whose stored value has changed since is left alone, and so is one that is being typed in. */
function putBack(form, { values, key, isSent }) {
  const fields = fieldsOf(form);
  const fitting = values.filter(([name, stored]) => fields.has(name) && storedValueOf(fields.get(name)) === stored && !isChanged(fields.get(name)));
  if (!fitting.length) return;
  for (const [name, , value] of fitting) setValue(fields.get(name), value);
  if (isSent) keyField(form).value = key; // if it did arrive, the server knows it again
  touched.add(form);
  for (let fold = form.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  const discard = Object.assign(document.createElement("button"), { type: "button", className: "btn btn-sm btn-outline-secondary", textContent: t("Discard it") });
  discard.addEventListener("click", () => {
    forget(form);
    form.reset();
    location.reload();
  });
  const text = isSent ? t("The server did not answer this form, so what you typed is put back.") : t("What you typed earlier is put back. It is not saved yet.");
  formNotice(form, text, discard);
}

changeShelf((shelf) => {
  for (const form of shelf.size ? forms : []) {
    if (controlsOf(form).some((field) => !NEVER_KEPT.includes(field.type)) && shelf.has(nameOf(form))) putBack(form, shelf.get(nameOf(form)));
  }
});
// It may have been typed before this script came.
for (const form of forms) if ([...fieldsOf(form).values()].some(isChanged)) touched.add(form);

document.addEventListener("input", ({ target, isTrusted }) => {
  if (!isTrusted || !forms.includes(target.form)) return;
  touched.add(target.form);
  sent.delete(target.form);
});
document.addEventListener("click", ({ target }) => {
  const cancelled = target.closest("a.btn")?.closest("form");
  if (forms.includes(cancelled) && target.textContent.trim() === t("Cancel")) forget(cancelled);
});
addEventListener("submit", ({ target, defaultPrevented }) => {
  if (defaultPrevented || !forms.includes(target)) return;
  if (new URL(target.getAttribute("action") ?? "", location.href).pathname.endsWith("/logout")) {
    touched.clear();
    return changeShelf((shelf) => shelf.clear());
  }
  touched.add(target);
  sent.add(target);
  changeShelf((shelf) => touched.forEach((form) => keep(shelf, form)));
});
// A form that was sent was kept then, and may have been answered since.
addEventListener("pagehide", () => changeShelf((shelf) => touched.forEach((form) => sent.has(form) || keep(shelf, form))));
