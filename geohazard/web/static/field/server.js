// Requests to the API. A status of 200 proves nothing: a Wi-Fi portal answers 200 too.

import { t } from "./i18n.js";

const API = new URL("../../api/v1/", import.meta.url);
const MAX_SILENCE_MS = 60_000;

export const apiAddress = (path) => new URL(path, API).href;

/** `kind` is "unreachable", "portal", "signed-out", "busy", or "refused" by Geohazard itself. */
export class ServerFailure extends Error {
  constructor(kind, message, status = 0) {
    super(message);
    Object.assign(this, { kind, status });
  }
}

function notOurServer(status = 200) {
  const message = t("Something other than Geohazard answered. If this Wi-Fi has a sign-in page, open it first.");
  return new ServerFailure("portal", message, status);
}

// XMLHttpRequest, because fetch cannot tell a slow upload from a dead one.
function exchange(method, path, { body = null, headers = {} }) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    let timer;
    const stillAlive = () => {
      clearTimeout(timer);
      timer = setTimeout(() => request.abort(), MAX_SILENCE_MS);
    };
    request.open(method, apiAddress(path));
    request.responseType = "arraybuffer";
    const language = document.documentElement.lang;
    for (const header of Object.entries({ "Accept-Language": language, ...headers })) request.setRequestHeader(...header);
    request.onprogress = request.upload.onprogress = stillAlive;
    request.onloadend = () => {
      clearTimeout(timer);
      if (request.status === 0) return reject(new ServerFailure("unreachable", t("The server cannot be reached.")));
      resolve({ status: request.status, type: request.getResponseHeader("Content-Type") ?? "", bytes: request.response });
    };
    stillAlive();
    request.send(body);
  });
}

function jsonIn({ type, bytes }) {
  try {
    return type.startsWith("application/json") ? JSON.parse(new TextDecoder().decode(bytes)) : null;
  } catch {
    return null;
  }
}

function failureOf(reply) {
  const { status } = reply;
  const refusal = jsonIn(reply);
  if ((status >= 500 && status !== 511) || status === 408 || status === 429) {
    return new ServerFailure("busy", t("The server is not ready (error %(status)s).", { status }), status);
  }
  if (typeof refusal?.error !== "string" || !Array.isArray(refusal.problems)) {
    if (status !== 413) return notOurServer(status);
    return new ServerFailure("busy", t("A proxy refuses an upload of this size. Ask the admin to raise its limit."), status);
  }
  if (status === 401) return new ServerFailure("signed-out", t("Your sign-in has ended."), status);
  const further = refusal.problems
    .filter(({ message }) => !refusal.error.includes(message))
    .map(({ column, message }) => (column ? `${column}: ${message}` : message));
  return new ServerFailure("refused", [refusal.error, ...further].join("; "), status);
}

/** The JSON answer, if `isExpected` knows it for the answer to this very request. */
export async function ask(method, path, isExpected, options = {}) {
  const reply = await exchange(method, path, options);
  if (reply.status >= 300) throw failureOf(reply);
  const answer = jsonIn(reply);
  if (!answer || !isExpected(answer)) throw notOurServer();
  return answer;
}

export async function askForImage(path, { orNone = false } = {}) {
  const reply = await exchange("GET", path, {});
  if (orNone && reply.status === 204) return null;
  if (reply.status >= 300) throw failureOf(reply);
  if (!reply.type.startsWith("image/")) throw notOurServer();
  return { type: reply.type, bytes: reply.bytes };
}
