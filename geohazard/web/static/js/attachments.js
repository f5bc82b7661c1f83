// Stops a form whose files are too large before it is sent: past the total, the server could not give it back.

import { t } from "./i18n.js";

const MB = 2 ** 20;

function fault({ files, dataset }) {
  const large = [...files].find((file) => file.size > dataset.mostMb * MB);
  if (large) return t("%(name)s is larger than %(most)s MB.", { name: large.name, most: dataset.mostMb });
  const bytes = [...files].reduce((sum, file) => sum + file.size, MB); // with room for the other fields
  if (bytes <= dataset.mostBytesInAll) return "";
  return t("Together these are more than %(most)s MB. Choose fewer.", { most: dataset.mostBytesInAll / MB - 1 });
}

function check(input) {
  input.setCustomValidity(fault(input));
  if (input.validity.customError) input.reportValidity();
}

for (const input of document.querySelectorAll("input[data-most-mb]")) {
  input.addEventListener("change", () => check(input));
  check(input); // files may have been chosen before this script came
}
