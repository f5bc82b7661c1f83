// A map that needs no signal: any relief that is kept, the route, kilometre posts, points and the inspector. North is up.

import { button, el } from "./dom.js";
import { planeAt } from "./geodesy.js";
import { reliefPainter } from "./ground.js";
import { t } from "./i18n.js";
import { chainageText, distanceText, roundChainages } from "./numbers.js";
import { followPosition, here } from "./position.js";
import { gradeLooks } from "./wording.js";

const [INK, ROUTE, ME] = ["#0b1117", "#37424d", "#0057d9"];
const TAP_PX = 28;
const NEAR_M = 20_000; // farther off, showing the inspector would shrink the site to a dot

/** With a `target` it frames that site and the inspector. Without one it shows all, and can be dragged. */
export function routeMap({ packs, sites, target, onPick }, signal) {
  const routes = packs.map((pack) => pack.line);
  const origin = target ?? routes.find((route) => route.length)?.[0] ?? sites[0];
  if (!origin) return null;
  const project = planeAt(origin);
  const lines = routes.map((route) => route.map((vertex) => ({ at: project(vertex), km: vertex.km })));
  const rank = (site) => gradeLooks.findIndex((look) => look.id === site.grade);
  const marks = sites.map((site) => ({ site, at: project(site), rank: rank(site) })).sort((a, b) => b.rank - a.rank);
  const canvas = el("canvas", { role: "img", "aria-label": t("Map of the route. North is up.") });
  const view = { centre: [0, 0], metresPerPx: 1, isMoved: false };
  const paintRelief = reliefPainter(packs, project, draw);
  const onScreen = ([east, north]) => [
    canvas.clientWidth / 2 + (east - view.centre[0]) / view.metresPerPx,
    canvas.clientHeight / 2 - (north - view.centre[1]) / view.metresPerPx,
  ];

  function frame(me) {
    const places = target ? [[0, 0]] : [...lines.flat(), ...marks].map((each) => each.at);
    if (target && me && Math.hypot(...me) < NEAR_M) places.push(me);
    const [across, up] = [0, 1].map((axis) =>
      places.reduce(([low, high], at) => [Math.min(low, at[axis]), Math.max(high, at[axis])], [Infinity, -Infinity]),
    );
    view.centre = [(across[0] + across[1]) / 2, (up[0] + up[1]) / 2];
    const fits = [(across[1] - across[0]) / (canvas.clientWidth - 150), (up[1] - up[0]) / (canvas.clientHeight - 80)];
    view.metresPerPx = Math.max(1, ...fits);
  }

  function draw() {
    if (!canvas.clientWidth) return;
    const fix = here();
    const me = fix && project(fix);
    if (!view.isMoved) frame(me);
    [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "600 14px sans-serif", lineJoin: "round" });
    paintRelief(pen, onScreen);
    for (const line of lines) stroke(pen, line.map((vertex) => onScreen(vertex.at)), ROUTE, 4);
    if (target && me) stroke(pen, [onScreen(me), onScreen([0, 0])], ME, 2);
    for (const mark of marks) drawMark(pen, onScreen(mark.at), gradeLooks[mark.rank], mark.site === target ? 2 : 1.2);
    lines.forEach((line, at) => drawPosts(pen, line, roundLength(view.metresPerPx * 250) / 1000, onScreen, packs[at].stationing));
    if (me) drawMe(pen, onScreen(me), fix.accuracyM / view.metresPerPx);
    const [barM, bottom] = [roundLength(view.metresPerPx * 110), canvas.clientHeight - 10];
    stroke(pen, [[10, bottom], [10 + barM / view.metresPerPx, bottom]], INK, 3);
    label(pen, distanceText(barM, packs[0]?.stationing), 10, bottom - 8);
    label(pen, `↑ ${t("N")}`, 10, 22);
  }

  function move(changes) {
    Object.assign(view, { isMoved: true }, changes);
    draw();
  }

  function pickAt(x, y) {
    const awayPx = (mark) => Math.hypot(onScreen(mark.at)[0] - x, onScreen(mark.at)[1] - y);
    const [nearest] = marks.filter((mark) => awayPx(mark) < TAP_PX).sort((a, b) => awayPx(a) - awayPx(b));
    if (nearest) onPick(nearest.site);
  }

  let held = null;
  canvas.addEventListener("pointerdown", ({ clientX, clientY }) => (held = { clientX, clientY, centre: view.centre }));
  canvas.addEventListener("pointermove", (event) => {
    if (!held || !event.buttons || !event.isPrimary || target) return;
    const [right, down] = [event.clientX - held.clientX, event.clientY - held.clientY];
    held.isDrag ||= Math.hypot(right, down) > 10;
    if (held.isDrag) move({ centre: [held.centre[0] - right * view.metresPerPx, held.centre[1] + down * view.metresPerPx] });
  });
  canvas.addEventListener("click", (event) => held?.isDrag || pickAt(event.offsetX, event.offsetY));

  const control = (sign, name, work) => Object.assign(button(sign, work), { ariaLabel: name });
  const zoom = (factor) => move({ metresPerPx: Math.min(20_000, Math.max(0.1, view.metresPerPx * factor)) });
  const toMe = () => here() && move({ centre: project(here()), metresPerPx: Math.min(view.metresPerPx, 5) });
  const sizes = new ResizeObserver(draw);
  sizes.observe(canvas);
  signal.addEventListener("abort", () => sizes.disconnect());
  followPosition(draw, signal);
  const controls = [control("+", t("Zoom in"), () => zoom(0.5)), control("−", t("Zoom out"), () => zoom(2))];
  if (!target) controls.push(control("◎", t("Show where I am"), toMe));
  return el(target ? "div.map" : "div.map.is-tall", {}, canvas, el("div.zoom", {}, controls));
}

/** The greatest of 1, 2, 5, 10, 20… that fits. */
function roundLength(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((step) => step * power <= most) ?? 1);
}

function stroke(pen, places, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
  for (const place of places) pen.lineTo(...place);
  pen.stroke();
}

function label(pen, text, x, y) {
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 4, fillStyle: INK }).strokeText(text, x, y);
  pen.fillText(text, x, y);
}

const isInSight = ({ canvas }, [x, y]) => x > -20 && y > -20 && x < canvas.clientWidth + 20 && y < canvas.clientHeight + 20;

function drawPosts(pen, line, everyKm, onScreen, stationing) {
  for (let at = 1; at < line.length; at++) {
    const [from, to] = [line[at - 1], line[at]];
    for (const km of roundChainages(from.km, to.km - 1e-9, everyKm * 0.999, stationing)) {
      const share = (km - from.km) / (to.km - from.km);
      const [x, y] = onScreen(from.at.map((metres, axis) => metres + share * (to.at[axis] - metres)));
      if (!isInSight(pen, [x, y])) continue;
      const isOnScaleBar = x < 130 && y > pen.canvas.clientHeight - 55;
      if (!isOnScaleBar) label(pen, chainageText(km, stationing), x + 12, y + 18);
      pen.fillRect(x - 4, y - 4, 8, 8);
    }
  }
}

function drawMark(pen, [x, y], look, size) {
  if (!isInSight(pen, [x, y])) return;
  const shape = new Path2D(look.shape);
  pen.save();
  pen.transform(size, 0, 0, size, x - 8 * size, y - 8 * size);
  Object.assign(pen, { fillStyle: look.colour, strokeStyle: INK, lineWidth: 1.2 }).fill(shape);
  pen.stroke(shape);
  pen.restore();
}

function drawMe(pen, [x, y], accuracyPx) {
  for (const [radius, fillStyle] of [[accuracyPx, "#0057d922"], [11, "#fff"], [8, ME]]) {
    Object.assign(pen, { fillStyle }).beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  }
}
