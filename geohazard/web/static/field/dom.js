// Elements from plain values. Text always goes in as text.

import { t } from "./i18n.js";

/** `el("a.button", {href, onclick}, child…)`. Null and false attributes and children are left out. */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (name === "value") element.value = value ?? "";
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean).flatMap((child) => withWholeChainages(element, child)));
  return element;
}

const CHAINAGE = /(−?K?\d+\+\d[\d.]*)/;

// Long names may break anywhere on a phone, but half a chainage reads as another place.
function withWholeChainages(parent, child) {
  if (typeof child !== "string" || parent.matches("option, button, .button, .tag") || !CHAINAGE.test(child)) return [child];
  const whole = (text) => Object.assign(document.createElement("span"), { className: "whole", textContent: text });
  return child.split(CHAINAGE).map((part, at) => (at % 2 ? whole(part) : part));
}

export const field = (label, control) => el("label.field", {}, label, control);
export const tag = (text) => el("span.tag", {}, text);

/** A second tap does nothing while the first is at work. */
export function button(label, work, look = "") {
  let isBusy = false;
  const onclick = async () => {
    if (isBusy) return;
    isBusy = true;
    try {
      await work();
    } catch (error) {
      showFault(error);
    }
    isBusy = false;
  };
  return el(`button${look}`, { type: "button", onclick }, label);
}

/** Stays in sight until the next screen. Null takes it away. */
export function showFault(error) {
  const banner = document.getElementById("fault");
  banner.hidden = !error;
  banner.textContent = error ? error.message || t("That did not work. Try again.") : "";
}

export const address = (...parts) => `#/${parts.map(encodeURIComponent).join("/")}`;
