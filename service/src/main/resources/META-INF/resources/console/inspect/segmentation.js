import { contextOf } from "../draw/pixels.js";
import { opacitySlider, stage } from "../draw/stage.js";
import { h, styled } from "../ui/dom.js";
import { percent } from "../ui/format.js";
import { headCard } from "./abilities.js";

/** @import { Picture } from "./image.js" */
/** @import { Subject } from "./view.js" */

const MAX_SIDE = 1024;
/** As in the service's own overlays. */
const LEFT_CLEAR = "#000000";

/**
 * The classes as an overlay, with a legend of those that occur.
 * @param {Subject} subject
 * @param {Promise<Picture>} picture
 */
export function segmentationCard(subject, picture) {
  const { file, model } = subject;
  return headCard(subject, { title: "Segmentation", needs: "segmenter", task: "segment" }, async (send, head) => {
    const response = await send({
      path: ["segment"],
      query: { model: model.name, head: head.name, format: "png" },
      file,
      binary: { type: "image/png", saveAs: "classes.png" },
    });
    const colours = head.colours ?? [];
    const layer = await classMap(await response.blob());
    const shares = tint(layer, colours);
    const legend = head.labels
      .map((label, i) => ({ label, colour: colours[i], share: shares[i] }))
      .filter(({ share }) => share > 0)
      .sort((a, b) => b.share - a.share);
    return [
      stage(layer.width / layer.height, (await picture).image(), layer),
      h("ul", { className: "legend row", ariaLabel: "Legend" }, ...legend.map(legendEntry)),
      opacitySlider(layer, 0.55),
    ];
  });
}

/**
 * A canvas whose grey levels are class numbers, which must be neither blended nor colour-managed.
 * @param {Blob} png
 */
async function classMap(png) {
  const bitmap = await createImageBitmap(png, { colorSpaceConversion: "none" });
  const scale = Math.min(1, MAX_SIDE / Math.max(bitmap.width, bitmap.height));
  const canvas = h("canvas", { width: Math.ceil(scale * bitmap.width), height: Math.ceil(scale * bitmap.height) });
  const context = contextOf(canvas);
  context.imageSmoothingEnabled = false;
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  bitmap.close();
  return canvas;
}

/**
 * Replaces class numbers by their colours.
 * @param {HTMLCanvasElement} canvas
 * @param {string[]} colours
 * @returns {number[]} Each class's share of the area.
 */
function tint(canvas, colours) {
  const palette = colours.map((hex) => [
    ...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)),
    hex === LEFT_CLEAR ? 0 : 255,
  ]);
  const areas = colours.map(() => 0);
  const pixels = contextOf(canvas).getImageData(0, 0, canvas.width, canvas.height);
  for (let at = 0; at < pixels.data.length; at += 4) {
    // Browsers that resist fingerprinting add noise to a few pixels.
    const number = Math.min(pixels.data[at], colours.length - 1);
    areas[number]++;
    pixels.data.set(palette[number], at);
  }
  contextOf(canvas).putImageData(pixels, 0, 0);
  return areas.map((area) => area / (canvas.width * canvas.height));
}

/** @param {{label: string, colour: string, share: number}} entry */
function legendEntry({ label, colour, share }) {
  const swatch = styled(h("span", { className: "swatch" }), { background: colour === LEFT_CLEAR ? "none" : colour });
  return h("li", {}, swatch, h("span", {}, label), h("span", { className: "soft" }, percent(share)));
}
