// A list gets the catalogue's indexes when it is first used: hundreds in each of hundreds of lists are slow to load.

const table = document.getElementById("columns");

function addIndexes({ target }) {
  if (!target.matches("select") || target.querySelector("optgroup")) return;
  target.append(document.getElementById("index-options").content.cloneNode(true));
}

for (const name of ["focusin", "pointerdown"]) table?.addEventListener(name, addIndexes);
if (table?.contains(document.activeElement)) addIndexes({ target: document.activeElement }); // before this script came
