/** Shows what the chosen model makes of one file, through the panel of the file's modality. */

import { fill, h } from "../ui/dom.js";
import { pickButton } from "../ui/files.js";
import { imagePanel } from "./image.js";
import { videoPanel } from "./video.js";

/** @import { View } from "../main.js" */
/** @import { Model } from "../service/replies.js" */
/** @import { Offer } from "../ui/files.js" */
/** @import { ModelPicker } from "../ui/models.js" */

/**
 * A file under a model.
 * @typedef {object} Subject
 * @property {File} file
 * @property {string} url Lets the browser show the file, until the signal aborts.
 * @property {Model} model
 * @property {ModelPicker} picker
 * @property {AbortSignal} signal Aborts when another file or model is chosen.
 */

/**
 * What a modality adds to the console.
 * @typedef {object} Panel
 * @property {(file: File) => boolean} accepts
 * @property {(subject: Subject) => HTMLElement[]} cards
 */

/**
 * The first that accepts a file shows it.
 * @type {Panel[]}
 */
const PANELS = [videoPanel, imagePanel];

/**
 * @param {ModelPicker} picker
 * @returns {View}
 */
export function inspectView(picker) {
  const prompt = h("p", {}, "Drop or paste a picture or a clip anywhere, and see what the model sees.");
  const cards = h("div", { className: "cards" });
  let showing = new AbortController();
  /** @type {File | undefined} */
  let file;

  /** @param {Offer} offer */
  function take(offer) {
    if (offer.many) return;
    file = offer.file;
    prompt.textContent = file.name;
    show();
  }

  function show() {
    if (!file) return;
    showing.abort();
    const { signal } = (showing = new AbortController());
    const subject = { file, url: URL.createObjectURL(file), model: picker.model, picker, signal };
    fill(cards, ...(PANELS.find((panel) => panel.accepts(subject.file))?.cards(subject) ?? []));
    signal.addEventListener("abort", () => URL.revokeObjectURL(subject.url));
  }

  picker.addEventListener("change", show);
  const drop = h("div", { className: "drop row" }, prompt, pickButton("Choose a file", take, { primary: true }));
  return { element: h("div", { className: "stack" }, drop, cards), take };
}
