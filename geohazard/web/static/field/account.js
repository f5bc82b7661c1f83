// Who is signed in on this phone, and signing out.

import { address, button, el, fill } from "./dom.js";
import { t } from "./i18n.js";
import { SIGNED_IN, items, onChange } from "./queue.js";
import { unsentReadings } from "./readings.js";
import { preferences } from "./storage.js";
import { link, noteUser, signedInUser } from "./sync.js";
import { SIGN_IN_ADDRESS } from "./updates.js";

const SIGN_OUT_ADDRESS = new URL("../../logout", import.meta.url);

const signInLink = () => el("a.button.primary", { href: SIGN_IN_ADDRESS }, t("Sign in"));

/** The user's name for the top bar, and a banner for every screen once the sign-in has ended. */
export function accountParts() {
  const name = el("a.user", { href: address("account"), hidden: true });
  const banner = el("a.notice", { id: "signed-out", href: SIGN_IN_ADDRESS, hidden: true }, t("You are signed out, so nothing is sent or refreshed. Tap to sign in."));
  async function show() {
    const user = await preferences.get(SIGNED_IN).catch(() => link.user);
    Object.assign(fill(name, user), { hidden: !user });
    if (link.obstacle?.kind === "signed-out" || user === "") banner.hidden = false;
    else if (!link.obstacle) banner.hidden = true;
  }
  onChange(show);
  show();
  return { name, banner };
}

async function signOut(user) {
  const count = [...(await items()), ...(await unsentReadings())].filter(({ state }) => ["waiting", "refused"].includes(state)).length;
  if (count && !confirm(t("Not yet sent: %(count)s. They stay on this phone until %(user)s signs in again. Sign out?", { count, user }))) return;
  try {
    const { csrf_token } = await signedInUser();
    const reply = await fetch(SIGN_OUT_ADDRESS, { method: "POST", headers: { "X-CSRFToken": csrf_token }, redirect: "manual" });
    if (reply.type !== "opaqueredirect") throw new Error();
  } catch (error) {
    if (error.kind !== "signed-out") throw new Error(t("Signing out needs a signal. You are still signed in."));
  }
  await noteUser("");
  location.assign(SIGN_IN_ADDRESS);
}

export async function accountScreen() {
  const user = await preferences.get(SIGNED_IN);
  if (!user) return [el("h1", {}, t("Sign in")), signInLink()];
  return [
    el("h1", {}, user),
    el("p", {}, t("Visits that you save are sent under this name. Sign out before you hand the phone to someone else.")),
    link.obstacle?.kind === "signed-out" && signInLink(),
    button(t("Sign out"), () => signOut(user)),
  ];
}
