// The list: what is called out, what is due, what is near, and a search.

import { callOutNews, callOutTitle, deadlineText, keptCallOuts } from "./call_outs.js";
import { address, button, el, fill, showFault, tag } from "./dom.js";
import { ageLine } from "./freshness.js";
import { floorReasons } from "./floors.js";
import { locate } from "./geodesy.js";
import { t } from "./i18n.js";
import { chainageText, distanceText, localDay } from "./numbers.js";
import { followPosition, here, whyNoPosition } from "./position.js";
import { items, onChange } from "./queue.js";
import { allSites, isComingDue, isDue, nearestFirst, stretchNews, stretches } from "./sites.js";
import { drafts } from "./storage.js";
import { GRADE_LABELS, gradeBadge, kindLabel, titleOf, wayText } from "./wording.js";

const ROWS_AT_ONCE = 20;
const NEAREST_ROWS = 3;

// From the top. A point stands in the first group that takes it.
const URGENT_GROUPS = [{ title: t("Due and assigned to me"), takes: (site, today) => site.assigned && isDue(site, today) }];
const OTHER_GROUPS = [
  { title: t("Due"), takes: isDue },
  { title: t("Coming due and assigned to me"), takes: (site, today) => site.assigned && isComingDue(site, today) },
  { title: t("Coming due"), takes: isComingDue },
  { title: t("Other points"), takes: () => true },
];

let sought = "";

const queueState = async () => JSON.stringify((await items()).map(({ uuid, state, review }) => [uuid, state, review]));

export async function listScreen(signal) {
  const [packs, unfinished] = [await stretches(), await drafts.all()];
  let [sites, callOuts, queueShown] = [[], [], null];
  const [groups, nearest] = [el("div.stack"), el("section")];
  const ways = new Map();
  const row = (site) => siteRow(site, ways);

  function showGroups() {
    const today = localDay();
    const words = sought.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length) {
      const found = sites.filter((site) => words.every((word) => searchText(site).includes(word)));
      return fill(groups, group(t("Found"), found, row) ?? el("p", {}, t("No downloaded point matches.")));
    }
    const members = new Map([...URGENT_GROUPS, ...OTHER_GROUPS].map((each) => [each, []]));
    const order = [...members.keys()];
    const ranks = Object.keys(GRADE_LABELS);
    for (const site of sites.filter(({ callOut }) => !callOut).sort((a, b) => ranks.indexOf(a.grade) - ranks.indexOf(b.grade))) {
      members.get(order.find(({ takes }) => takes(site, today))).push(site);
    }
    const show = (each) => group(each.title, members.get(each), row);
    const none = !sites.length && el("p", {}, t("This stretch has no points yet. Add the first with New point."));
    fill(groups, callOuts.map((each) => callOutGroup(each, sites, row)), nearest, URGENT_GROUPS.map(show), OTHER_GROUPS.map(show), none);
  }

  let nearestShown = "";
  function showDistances() {
    const fix = here();
    const near = fix ? nearestFirst(sites, fix).slice(0, NEAREST_ROWS) : [];
    // Rows must not move under a finger, so they are drawn again only when other points are the nearest.
    const shown = JSON.stringify(near.map((site) => site.code).sort());
    if (shown !== nearestShown) fill(nearest, near.length && [el("h2", {}, t("Nearest")), el("ul.sites", {}, near.map(row))]);
    nearestShown = shown;
    for (const [way, site] of ways) {
      if (groups.contains(way)) way.textContent = fix ? wayText(fix, site) : "";
      else ways.delete(way);
    }
  }

  function oninput({ target }) {
    sought = target.value;
    nearestShown = "";
    showGroups();
    showDistances();
  }

  // One reading at a time, or a slow one would be drawn over a newer one.
  let reading = Promise.resolve();
  const inTurn = (work) => (reading = reading.then(work).catch(showFault));
  async function readAndShow() {
    queueShown = await queueState();
    [sites, callOuts] = [[...(await allSites()).values()], await keptCallOuts()];
    nearestShown = "";
    showGroups();
    showDistances();
  }

  // Listening begins before the first reading, during which a visit may be sent or a refresh may end.
  for (const news of [callOutNews, stretchNews]) news.addEventListener("change", () => inTurn(readAndShow), { signal });
  // A review changes what a point shows, whether or not its stretch has changed.
  signal.addEventListener("abort", onChange(() => inTurn(async () => (await queueState()) !== queueShown && readAndShow())));
  await inTurn(readAndShow);
  followPosition(showDistances, signal);
  return [
    el("h1", { hidden: true }, t("Points")),
    await ageLine(signal),
    whereAmI(packs, signal),
    el("input", { type: "search", value: sought, placeholder: t("Code, name, kind or chainage"), "aria-label": t("Search"), oninput }),
    unfinished.map((draft) => el("a.button.notice", { href: address("draft", draft.key) }, t("Continue the draft of %(point)s", { point: titleOf(draft) }))),
    groups,
  ];
}

const searchText = (site) => [titleOf(site), site.pipeline, kindLabel(site.pack, site.kind), chainageText(site.chainage_km, site.pack.stationing)].join(" ").toLowerCase();

function group(title, sites, row) {
  if (!sites.length) return null;
  const list = el("ul.sites");
  const showMore = () => {
    list.append(...sites.slice(list.children.length, list.children.length + ROWS_AT_ONCE).map(row));
    more.hidden = list.children.length === sites.length;
  };
  const more = button(t("Show more"), showMore);
  showMore();
  return el("section", {}, el("h2", {}, `${title} (${sites.length})`), list, more);
}

/** Mine first, and then worst first. */
function callOutGroup(callOut, sites, row) {
  const left = sites.filter((site) => site.callOut?.id === callOut.id).sort((a, b) => b.isMyCallOut - a.isMyCallOut || a.callOutRank - b.callOutRank);
  const held = new Set(sites.map(({ id }) => id));
  const count = callOut.points.filter(({ id, assigned }) => assigned && !held.has(id)).length;
  if (!left.length && !count) return null;
  const section = group(callOutTitle(callOut), left, row) ?? el("section", {}, el("h2", {}, callOutTitle(callOut)));
  section.classList.add("call-out");
  section.firstChild.after(el("p", {}, deadlineText(callOut)));
  if (count) section.append(el("a.notice", { href: address("stretches") }, t("Yours, but not on this phone: %(count)s. Download their stretch.", { count })));
  return section;
}

function siteRow(site, ways) {
  const way = el("small", {}, here() && wayText(here(), site));
  ways.set(way, site);
  const href = address("point", site.pipeline, site.code);
  const [title, facts] = [el("strong", {}, titleOf(site)), el("small", {}, factsOf(site))];
  return el("li", {}, el("a", { href }, title, gradeBadge({ grade: site.grade }), facts, way, el("div.tags", {}, tagsOf(site))));
}

export const factsOf = (site) => [kindLabel(site.pack, site.kind), site.chainage_km != null && chainageText(site.chainage_km, site.pack.stationing)].filter(Boolean).join(" · ");

export function tagsOf(site) {
  const newGrade = site.pending && site.pending_grade !== site.grade && GRADE_LABELS[site.pending_grade];
  return [
    site.callOut && (site.isMyCallOut ? t("Called out: yours") : t("Called out")),
    !site.callOut && isDue(site, localDay()) && (site.inspected_on ? t("Due since %(day)s", { day: site.next_due }) : t("Due")),
    !site.callOut && isComingDue(site, localDay()) && t("Due on %(day)s", { day: site.next_due }),
    site.isReturned && t("Returned by a planner"),
    site.isUnsent ? t("Not yet sent") : site.pending && t("Awaiting review"),
    site.raised_by?.length && floorReasons(site)[0],
    newGrade && t("If accepted: %(grade)s", { grade: newGrade }),
  ].filter(Boolean).map(tag);
}

/** The nearest place on any downloaded route, with its `pack`. */
export function onNearestRoute(packs, place) {
  const found = packs.map((pack) => ({ pack, ...locate(pack.line, place) })).filter((each) => "km" in each);
  return found.sort((a, b) => a.offsetM - b.offsetM)[0];
}

/** The inspector's own chainage, kept fresh. */
export function whereAmI(packs, signal) {
  const line = el("p.where");
  followPosition(() => {
    const fix = here();
    if (!fix) return fill(line, whyNoPosition());
    const on = onNearestRoute(packs, fix);
    const figures = on && { chainage: chainageText(on.km, on.pack.stationing), distance: distanceText(on.offsetM, on.pack.stationing) };
    const text = on && (on.isPastEnd ? t("You are %(distance)s beyond the downloaded route's end at %(chainage)s", figures) : t("You are at %(chainage)s, %(distance)s from the pipe", figures));
    const notes = [packs.length > 1 && on?.pack.pipeline, `GPS ±${distanceText(fix.accuracyM, on?.pack.stationing)}`];
    fill(line, text && el("strong", {}, text, " "), el("small", {}, notes.filter(Boolean).join(" · ")));
  }, signal);
  return line;
}
