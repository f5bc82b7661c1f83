// What every page does.

import "./kept_forms.js";
import "./scrolling.js";
import "./send_check.js";

// The map keeps its view in the address, which has changed since the server wrote this link.
for (const link of document.querySelectorAll("a[data-language]")) {
  link.addEventListener("click", () => {
    const address = new URL(window.location.href);
    address.searchParams.set("lang", link.dataset.language);
    link.href = address;
  });
}

// On a slow link someone may be typing already, and the rest would land in another field.
if (document.activeElement === document.body) document.querySelector("form .is-invalid")?.focus();

// A menu that was clicked before Bootstrap came is still shut. Focus from the keyboard would be visible.
document.querySelector('[data-bs-toggle][aria-expanded="false"]:focus:not(:focus-visible)')?.click();
