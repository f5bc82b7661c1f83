// Tables that are wider than the screen: a list stacks into cards, and the rest scroll.

const LONG_CELL_CHARACTERS = 26;

for (const table of document.querySelectorAll("table.stacks")) {
  const labels = [...table.tHead.rows[0].cells].map((heading) => heading.textContent.trim());
  for (const cell of table.querySelectorAll(":scope > tbody > tr > *")) {
    const text = cell.textContent.trim().replace(/\s+/g, " ");
    const leads = cell.cellIndex === labels.findIndex(Boolean) && !cell.matches(".number");
    if (!leads && labels[cell.cellIndex]) cell.dataset.label = labels[cell.cellIndex];
    cell.classList.toggle("is-long", leads || text.replace(/\p{Script=Han}/gu, "..").length > LONG_CELL_CHARACTERS);
    cell.classList.toggle("is-blank", text === "–");
  }
}

// A box that scrolls must take the focus, or a keyboard cannot reach the rest of its table.
const scrolls = (box) => box.scrollWidth > box.clientWidth && getComputedStyle(box).overflowX === "auto";

const observer = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    for (let box = target.parentElement; box; box = box.parentElement) if (scrolls(box)) box.tabIndex = 0;
  }
});

for (const content of document.querySelectorAll("main table, .scrolls > *")) observer.observe(content);
