// The script of the map that is saved as one file. It is copied into that file, so it imports nothing.

const MAX_LISTED = 100;
const MARK_PX = 16;
const POST_SPACING_PX = 90;

const map = window.map; // folium's
const read = (id) => JSON.parse(document.getElementById(id).textContent);
const [words, lines, rows] = ["words", "lines", "points"].map(read);
const form = document.getElementById("filters");
const grades = new Map([...form.querySelectorAll("[data-grade]")].map((label) => [label.dataset.grade, gradeOf(label)]));
// A register that crosses 180° is drawn in one piece.
const firstLon = lines[0]?.[1][0][0] ?? rows[0]?.[0] ?? 0;
const place = ([lon, lat]) => L.latLng(lat, lon + 360 * Math.round((firstLon - lon) / 360));
const points = rows.map(([lon, lat, grade, provisional, title, facts, outline]) => {
  return { at: place([lon, lat]), grade: grades.get(grade), provisional, title, facts, outline };
});
const drawn = L.layerGroup().addTo(map);
const renderer = L.canvas();

function gradeOf(label) {
  const path = label.querySelector("path");
  const [box, name, count] = ["input", "span", "output"].map((tag) => label.querySelector(tag));
  return { box, count, name: name.textContent, colour: path.getAttribute("fill"), shape: new Path2D(path.getAttribute("d")) };
}

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const gradeText = (point) => point.grade.name + (point.provisional ? ` · ${words.provisional}` : "");

function openPoint(point) {
  const facts = point.facts.flatMap((fact, at) => [element("dt", words.facts[at]), element("dd", fact)]);
  const card = element("div", element("strong", point.title), element("div", gradeText(point)), element("dl", ...facts));
  map.openPopup(card, point.at);
}

// Leaflet's canvas draws circles only, and a grade must not be told by its colour alone.
const Mark = L.CircleMarker.extend({
  _updatePath() {
    if (!renderer._drawing || this._empty()) return;
    const [pen, { grade }] = [renderer._ctx, this.options];
    pen.save();
    pen.translate(this._point.x - MARK_PX / 2, this._point.y - MARK_PX / 2);
    Object.assign(pen, { globalAlpha: 1, fillStyle: grade.colour, strokeStyle: "#16202a", lineWidth: 0.75 });
    pen.setLineDash([]);
    pen.fill(grade.shape);
    pen.stroke(grade.shape);
    pen.restore();
  },
});

/** The worst point of each few pixels, so that a large register stays quick and no worse one is hidden. */
function drawPoints(inView) {
  const worstOfCell = new Map();
  for (const point of inView) {
    const cell = String(map.latLngToContainerPoint(point.at).divideBy(MARK_PX / 3).floor());
    if (!worstOfCell.has(cell)) worstOfCell.set(cell, point);
  }
  const shown = [...worstOfCell.values()].reverse();
  for (const { outline, grade } of shown.filter((point) => point.outline)) {
    const style = { color: grade.colour, weight: 2, interactive: false, renderer };
    drawn.addLayer(L.geoJSON(outline, { style, coordsToLatLng: place, renderer }));
  }
  for (const point of shown) {
    const mark = new Mark(point.at, { grade: point.grade, radius: MARK_PX / 2, renderer, bubblingMouseEvents: false });
    drawn.addLayer(mark.on("click", () => openPoint(point)));
  }
}

function drawPosts(bounds) {
  const kmPerPx = map.distance(map.containerPointToLatLng([0, 0]), map.containerPointToLatLng([1, 0])) / 1000;
  const stepKm = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((km) => km / kmPerPx >= POST_SPACING_PX) ?? 1000;
  for (const post of lines.flatMap(([, , posts]) => posts)) {
    if ((post[3] ?? post[2]) % stepKm || !bounds.contains(place(post))) continue;
    const icon = L.divIcon({ className: "post", html: element("span", post[4] ?? `K${post[2]}`), iconSize: null });
    drawn.addLayer(L.marker(place(post), { icon, interactive: false, keyboard: false }));
  }
}

function entry(point) {
  const [, kind, chainage] = point.facts;
  const button = element("button", point.title, element("small", [gradeText(point), kind, chainage].join(" · ")));
  button.addEventListener("click", () => openPoint(point));
  return element("li", button);
}

function refresh() {
  const [bounds, text] = [map.getBounds(), form.elements.q.value.trim().toLowerCase()];
  const found = points.filter((point) => bounds.contains(point.at) && point.title.toLowerCase().includes(text));
  for (const grade of grades.values()) {
    grade.count.textContent = found.filter((point) => point.grade === grade).length.toLocaleString("en");
  }
  const inView = found.filter((point) => point.grade.box.checked);
  drawn.clearLayers();
  drawPosts(bounds);
  drawPoints(inView);
  document.getElementById("worst").replaceChildren(...inView.slice(0, MAX_LISTED).map(entry));
  document.getElementById("nothing").hidden = inView.length > 0;
  map.getContainer().dataset.ready = "";
}

const whole = L.latLngBounds(points.map((point) => point.at));
const paths = lines.map(([, path]) => path.map(place));
for (const path of paths) whole.extend(L.latLngBounds(path));
if (whole.isValid()) map.fitBounds(whole, { padding: [36, 36], maxZoom: 15, animate: false });
else map.fitWorld({ animate: false });
L.polyline(paths, { color: "#55616d", weight: 2, interactive: false, renderer }).addTo(map);
L.control.zoom({ zoomInTitle: words.zoomIn, zoomOutTitle: words.zoomOut }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
map.attributionControl.setPrefix("Leaflet");
map.on("moveend", refresh);
form.addEventListener("input", refresh);
form.addEventListener("submit", (event) => event.preventDefault());
refresh();
