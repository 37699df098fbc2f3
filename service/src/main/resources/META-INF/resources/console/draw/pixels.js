/** Turns numbers into colours, and colours into canvases that CSS scales up. */

import { h } from "../ui/dom.js";

/** @typedef {number[]} Colour Red, green, blue and perhaps alpha, from 0 to 255. */

/** From dark to light, so that it reads without colour vision too. */
const HEAT = [
  [16, 10, 56],
  [96, 20, 110],
  [188, 55, 84],
  [248, 142, 12],
  [252, 250, 164],
];

/**
 * @param {number} share From 0 to 1.
 * @returns {Colour}
 */
export function heat(share) {
  const place = share * (HEAT.length - 1);
  const below = Math.min(Math.floor(place), HEAT.length - 2);
  return HEAT[below].map((level, i) => level + (place - below) * (HEAT[below + 1][i] - level));
}

/**
 * The key to a heat map.
 * @param {number[]} range
 */
export function heatScale([low, high]) {
  const ramp = paint(
    h("canvas"),
    64,
    Array.from({ length: 64 }, (_, i) => heat(i / 63)),
  );
  return h("div", { className: "row scale soft" }, low.toFixed(2), ramp, high.toFixed(2));
}

/**
 * Gives a canvas one pixel for each colour, row by row.
 * @param {HTMLCanvasElement} canvas
 * @param {number} columns
 * @param {Colour[]} colours
 */
export function paint(canvas, columns, colours) {
  canvas.width = columns;
  canvas.height = colours.length / columns;
  const pixels = new ImageData(canvas.width, canvas.height);
  colours.forEach(([red, green, blue, alpha = 255], i) => pixels.data.set([red, green, blue, alpha], 4 * i));
  contextOf(canvas).putImageData(pixels, 0, 0);
  return canvas;
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  return context;
}
