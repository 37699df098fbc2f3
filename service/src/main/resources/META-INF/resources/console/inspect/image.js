/** The panel for pictures. */

import { heat, heatScale, paint } from "../draw/pixels.js";
import { crop, opacitySlider, stage } from "../draw/stage.js";
import { extent, stretched } from "../draw/vectors.js";
import { Card } from "../ui/card.js";
import { h, note } from "../ui/dom.js";
import { lackingCard } from "./abilities.js";
import { labelsCard } from "./labels.js";
import { patchesCard } from "./patches.js";
import { segmentationCard } from "./segmentation.js";

/** @import { Surprise } from "../service/replies.js" */
/** @import { Panel, Subject } from "./view.js" */

/**
 * The file as the browser shows it. The service reads formats that browsers cannot, such as TIFF: they have no image.
 * @typedef {{aspect: number, image: () => HTMLImageElement | undefined}} Picture
 */

/** @type {Panel} */
export const imagePanel = {
  // The service judges a file by its content, and says best what is wrong with it.
  accepts: () => true,
  cards(subject) {
    const picture = decode(subject);
    return [
      embeddingCard(subject, picture),
      labelsCard(subject),
      segmentationCard(subject, picture),
      patchesCard(subject, picture),
      surpriseCard(subject, picture),
    ];
  },
};

/**
 * @param {Subject} subject
 * @returns {Promise<Picture>}
 */
function decode({ url }) {
  const image = () => h("img", { src: url, alt: "", draggable: false });
  const first = image();
  return new Promise((resolve) => {
    first.onload = () => resolve({ aspect: first.naturalWidth / first.naturalHeight, image });
    first.onerror = () => resolve({ aspect: 1, image: () => undefined });
  });
}

/**
 * @param {Subject} subject
 * @param {Promise<Picture>} picture
 */
function embeddingCard({ file, model, signal }, picture) {
  const card = new Card("Embedding", { signal });
  card.run(async (send) => {
    /** @type {number[][]} */
    const [vector] = await (await send({ path: ["embed"], query: { model: model.name }, file })).json();
    const { aspect, image } = await picture;
    const shown = image();
    return [
      shown
        ? stage(aspect, shown, crop(model, aspect))
        : note("This browser cannot show the file, so the maps stand alone."),
      paint(h("canvas", { className: "strip" }), vector.length, stretched(vector).map(heat)),
      note(`The picture becomes these ${vector.length} numbers. Any faded margin is cropped away.`),
    ];
  });
  return card.element;
}

/**
 * @param {Subject} subject
 * @param {Promise<Picture>} picture
 */
function surpriseCard(subject, picture) {
  const { file, model, signal } = subject;
  const title = "Surprise";
  if (!model.surprise) {
    const remedy = "pretrain --data DATA";
    return lackingCard(subject, { title, needs: "predictor", remedy, heldBy: (other) => other.surprise });
  }
  const card = new Card(title, { signal });
  card.run(async (send) => {
    /** @type {Surprise[]} */
    const [{ score, map }] = await (await send({ path: ["surprise"], query: { model: model.name }, file })).json();
    const [rows, columns] = model.grid.slice(-2);
    // A video model answers for each step of time, and a still picture is the same at all of them.
    const errors = map.flat(2).slice(-rows * columns);
    const layer = paint(h("canvas"), columns, stretched(errors).map(heat));
    const { aspect, image } = await picture;
    return [
      stage(aspect, image(), crop(model, aspect, layer)),
      heatScale(extent(errors)),
      opacitySlider(layer, 0.65),
      note(`Bright patches were hardest to predict from the rest. The score is ${score.toFixed(3)}.`),
    ];
  });
  return card.element;
}
