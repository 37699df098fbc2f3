/** Shows what the chosen model makes of one file or text, through the panel of its modality. */

import { seesPictures } from "../service/replies.js";
import { Typed } from "../service/typed.js";
import { fill, h } from "../ui/dom.js";
import { pickButton } from "../ui/files.js";
import { typingForm } from "../ui/typing.js";
import { cellsPanel } from "./cells.js";
import { imagePanel } from "./image.js";
import { logsPanel } from "./logs.js";
import { seriesPanel } from "./series.js";
import { textPanel } from "./text.js";
import { videoPanel } from "./video.js";

/** @import { View } from "../main.js" */
/** @import { Model } from "../service/replies.js" */
/** @import { Offer } from "../ui/files.js" */
/** @import { ModelPicker } from "../ui/models.js" */

/**
 * A file under a model.
 * @typedef {object} Subject
 * @property {File} file A `Typed`, if it was typed or pasted as text.
 * @property {string} url Lets the browser show the file, until the signal aborts.
 * @property {Model} model
 * @property {ModelPicker} picker
 * @property {AbortSignal} signal Aborts when another file or model is chosen.
 */

/**
 * What a modality adds to the console.
 * @typedef {object} Panel
 * @property {(file: File, model: Model) => boolean} accepts
 * @property {(subject: Subject) => HTMLElement[]} cards
 */

/**
 * The first that accepts a file shows it.
 * @type {Panel[]}
 */
const PANELS = [logsPanel, cellsPanel, seriesPanel, textPanel, videoPanel, imagePanel];

/**
 * @param {ModelPicker} picker
 * @returns {View}
 */
export function inspectView(picker) {
  const prompt = h("p");
  const cards = h("div", { className: "cards" });
  const { form, box } = typingForm({ label: "Text", action: "Inspect" }, (file) => take({ many: false, file }));
  let showing = new AbortController();
  /** @type {File | undefined} */
  let file;

  /** @param {Offer} offer */
  function take(offer) {
    if (offer.many) return;
    file = offer.file;
    box.value = file instanceof Typed ? file.words : "";
    if (!picker.suit(file)) show();
  }

  function show() {
    const { model } = picker;
    const wanted = seesPictures(model) ? "a picture or a clip" : "a file or a text";
    const invitation = `Drop or paste ${wanted} anywhere, and see what the model sees.`;
    prompt.textContent = file && !(file instanceof Typed) ? file.name : invitation;
    form.hidden = seesPictures(model);
    if (!file) return;
    showing.abort();
    const { signal } = (showing = new AbortController());
    const subject = { file, url: URL.createObjectURL(file), model, picker, signal };
    fill(cards, ...(PANELS.find((panel) => panel.accepts(subject.file, model))?.cards(subject) ?? []));
    signal.addEventListener("abort", () => URL.revokeObjectURL(subject.url));
  }

  picker.addEventListener("change", show);
  show();
  const drop = h("div", { className: "drop row" }, prompt, pickButton("Choose a file", take, { primary: true }), form);
  return { element: h("div", { className: "stack" }, drop, cards), take };
}
