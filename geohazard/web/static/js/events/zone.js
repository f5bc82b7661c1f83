// Offers the browser's own time zone beside UTC, wherever a form asks for a time.

import { isChanged } from "../early.js";

const own = Intl.DateTimeFormat().resolvedOptions().timeZone;

for (const select of document.querySelectorAll("select[name=zone]")) {
  if (![...select.options].some(({ value }) => value === own)) select.add(new Option(own, own));
  // A time that was typed before this script came keeps the zone that stood beside it.
  const time = select.closest(".moment-field").querySelector("input");
  if (!("typed" in select.dataset) && !isChanged(time)) select.value = own;
}
