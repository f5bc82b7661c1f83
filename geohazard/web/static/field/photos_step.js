// The note and the photos of a visit.

import { button, el, field, fill, showFault } from "./dom.js";
import { t } from "./i18n.js";
import { photos } from "./storage.js";

const MAX_NOTE_CHARACTERS = 20_000;

export function photoFigure({ sha256, name }, ...more) {
  const onerror = () => image.replaceWith(el("p.card.muted", {}, name || t("No preview on this phone")));
  const image = el("img", { alt: name || t("Photo"), onerror });
  photos.url(sha256).then((url) => (image.src = url), onerror);
  return el("figure", {}, image, more);
}

export function noteAndPhotos(visit) {
  const { draft, save } = visit;
  const gallery = el("div.photos");
  const remove = (photo) => async () => {
    if (!confirm(t("Remove this photo from the visit?"))) return;
    await save({ photos: draft.photos.filter((each) => each !== photo) });
    show();
  };
  const show = () => fill(gallery, draft.photos.map((photo) => photoFigure(photo, button(t("Remove"), remove(photo)))));

  async function add(files) {
    const faults = [];
    for (const file of files) {
      try {
        const photo = await photos.add(file);
        if (!draft.photos.some(({ sha256 }) => sha256 === photo.sha256)) await save({ photos: [...draft.photos, photo] });
      } catch (error) {
        faults.push(error.message); // the other files are still kept
      }
    }
    show();
    if (faults.length) showFault(new Error(faults.join(" ")));
    return !faults.length;
  }

  function picker(label, attributes) {
    const onchange = () => {
      const files = [...input.files];
      input.value = "";
      // Save waits for this, so that a quick thumb cannot leave a photo behind.
      visit.copying = Promise.resolve(visit.copying).then(() => add(files));
    };
    const input = el("input", { type: "file", hidden: true, onchange, ...attributes });
    return [input, button(label, () => input.click())];
  }

  show();
  const oninput = ({ target }) => save({ note: target.value });
  return [
    field(t("What you saw"), el("textarea", { name: "note", rows: 3, maxlength: MAX_NOTE_CHARACTERS, value: draft.note, oninput })),
    el("div.row", {}, picker(t("Take a photo"), { accept: "image/*", capture: "environment" }), picker(t("Choose files"), { name: "files", multiple: true })),
    gallery,
  ];
}
