// On a slow link people use a page before its script arrives. A script catches up through these, once it listens.

/** Whether a field now differs from what the server wrote. Of a group of radios, only the chosen one does. */
export function isChanged(field) {
  if (field.type === "radio") return field.checked && !field.defaultChecked;
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  if (field.value === field.defaultValue) return false;
  // A list has no default value, and the browser tidies those of other fields. A reset copy shows what it was.
  const form = document.createElement("form");
  const copy = form.appendChild(field.cloneNode(true));
  form.reset();
  return field.value !== copy.value;
}

/** Sends the events of each changed field again. They are not `isTrusted`. */
export function replayChanges(form) {
  for (const field of [...form.querySelectorAll("input, select, textarea")].filter(isChanged)) {
    for (const name of ["input", "change"]) field.dispatchEvent(new Event(name, { bubbles: true }));
  }
}

/** A click cannot be found afterwards, so the template marks such a button `disabled` and this frees it. */
export function enableButton(id, onClick) {
  const button = document.getElementById(id);
  button.addEventListener("click", onClick);
  button.disabled = false;
}
