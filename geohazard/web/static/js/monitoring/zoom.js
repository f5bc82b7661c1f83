// Dragging across a chart shows that span of time.

const LEAST_DRAG_PX = 12;
const chart = document.querySelector(".time-chart");
const band = document.createElementNS(chart.namespaceURI, "rect");
const place = ({ clientX }) => Math.max(0, Math.min(chart.clientWidth, clientX - chart.getBoundingClientRect().left));
let start = null;

function stop() {
  start = null;
  band.remove();
}

chart.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  start = place(event);
  chart.setPointerCapture(event.pointerId);
});
chart.addEventListener("pointermove", (event) => {
  if (start === null) return;
  const look = { x: Math.min(start, place(event)), width: Math.abs(place(event) - start), height: "100%", fill: "#1f5582", opacity: 0.15 };
  for (const [name, value] of Object.entries(look)) band.setAttribute(name, value);
  chart.append(band);
});
chart.addEventListener("pointercancel", stop);
chart.addEventListener("pointerup", (event) => {
  const [left, right] = [start ?? place(event), place(event)].sort((a, b) => a - b);
  stop();
  if (right - left < LEAST_DRAG_PX) return;
  const [first, last] = [Number(chart.dataset.from), Number(chart.dataset.to)];
  const timeAt = (x) => first + ((last - first) * x) / chart.clientWidth;
  location.assign(`?${new URLSearchParams({ instrument: chart.dataset.instrument, from: Math.floor(timeAt(left)), to: Math.ceil(timeAt(right)) })}#charts`);
});
