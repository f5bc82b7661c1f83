// The download menu follows the map's filters and its view. Downloads hold today, so an earlier day has none.

export function followWithDownloads(page) {
  page.map.on("view", ({ query }) => {
    document.getElementById("download")?.toggleAttribute("hidden", page.isPast());
    for (const link of document.querySelectorAll("#download a")) link.search = query;
  });
}
