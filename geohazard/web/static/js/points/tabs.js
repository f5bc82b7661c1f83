// The tabs of a point's page. Each has an address, and a link to a section opens the tab that holds it.

const links = [...document.querySelectorAll(".point-tabs [data-tab]")];

function open(name) {
  for (const link of links) {
    const isOpen = link.dataset.tab === name;
    link.classList.toggle("active", isOpen);
    link.ariaCurrent = isOpen ? "page" : null;
    document.getElementById(`tab-${link.dataset.tab}`).classList.toggle("is-open", isOpen);
  }
}

function reveal(element) {
  const tab = element?.closest(".point-tab");
  if (!tab) return;
  open(tab.id.replace("tab-", ""));
  element.scrollIntoView({ block: "nearest" });
}

for (const link of links) {
  link.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    open(link.dataset.tab);
    history.replaceState(null, "", link.href);
  });
}
const named = () => document.getElementById(location.hash.slice(1));
addEventListener("hashchange", () => reveal(named()));
reveal(document.querySelector(".point-tab :is(.is-invalid, .alert-danger)") ?? named());
