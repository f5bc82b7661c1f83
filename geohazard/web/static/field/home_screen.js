// Advice on keeping the phone's storage. On an iPhone, an app on the home screen has empty storage of its own,
// and Safari deletes that of a site which has not been used for seven days.

import { el } from "./dom.js";
import { t } from "./i18n.js";
import { items } from "./queue.js";
import { drafts } from "./storage.js";

const isInstalled = () => navigator.standalone || matchMedia("(display-mode: standalone)").matches;
const isApple = () => /iPhone|iPad/.test(navigator.userAgent) || (/Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 1);

/** While there is unsent work. Null if its storage is safe. */
export function storageWarning(isPersistent) {
  if (isApple() && !isInstalled()) {
    return t("Send this work from this browser within seven days, or it may be deleted. An icon added to the home screen starts empty, and will not have it.");
  }
  return isPersistent ? null : t("The browser may clear its storage when space runs short. Send this work soon.");
}

/** For the screen that comes before the first visit. */
export async function installAdvice() {
  if (isInstalled()) return null;
  const hasWork = (await items()).some(({ state }) => state !== "sent") || (await drafts.keys()).length;
  if (hasWork) return isApple() && el("p.notice", {}, storageWarning(false));
  if (!isApple()) return el("p.muted", {}, t("Add this app to the home screen, so that the browser keeps its storage."));
  return el("p.notice", {}, t("Before your first visit, choose Share, then Add to Home Screen. Sign in and download there: work saved in the browser does not move to the icon."));
}
