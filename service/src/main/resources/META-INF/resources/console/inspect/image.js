/** The panel for pictures. */

import { heat, heatScale, paint } from "../draw/pixels.js";
import { crop, opacitySlider, stage } from "../draw/stage.js";
import { extent, stretched } from "../draw/vectors.js";
import { h, note } from "../ui/dom.js";
import { embeddingCard } from "./embedding.js";
import { labelsCard } from "./labels.js";
import { patchesCard } from "./patches.js";
import { segmentationCard } from "./segmentation.js";
import { surpriseCard } from "./surprise.js";

/** @import { Model, Surprise } from "../service/replies.js" */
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
      embeddingCard(
        subject,
        picture.then((decoded) => asCropped(subject.model, decoded)),
      ),
      labelsCard(subject),
      segmentationCard(subject, picture),
      patchesCard(subject, picture),
      surpriseCard(subject, async (surprise) => heatMap(subject.model, surprise, await picture)),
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
 * @param {Model} model
 * @param {Picture} picture
 */
function asCropped(model, { aspect, image }) {
  const shown = image();
  if (!shown) return [note("This browser cannot show the file, so the maps stand alone.")];
  return [stage(aspect, shown, crop(model, aspect))];
}

/**
 * @param {Model} model
 * @param {Surprise} surprise
 * @param {Picture} picture
 */
function heatMap(model, { score, map }, { aspect, image }) {
  const [rows, columns] = model.grid.slice(-2);
  // A video model answers for each step of time, and a still picture is the same at all of them.
  const errors = map.flat(2).slice(-rows * columns);
  const layer = paint(h("canvas"), columns, stretched(errors).map(heat));
  return [
    stage(aspect, image(), crop(model, aspect, layer)),
    heatScale(extent(errors)),
    opacitySlider(layer, 0.65),
    note(`Bright patches were hardest to predict from the rest. The score is ${score.toFixed(3)}.`),
  ];
}
