/** Plots the channels of a series, one under another, each on its own scale. */

import { h } from "../ui/dom.js";
import { extent } from "./vectors.js";

/** @typedef {(number | null)[][]} Steps [step][channel], with null for a gap. */

const MOST_CHANNELS = 12;
const DIGITS = { maximumSignificantDigits: 4 };

/**
 * @param {string[]} names Those of the channels, or none.
 * @param {Steps} past
 * @param {Steps} [future] Drawn after the past, in another colour.
 */
export function plot(names, past, future = []) {
  const channels = past[0].length;
  const rows = past[0].slice(0, MOST_CHANNELS).map((_, channel) => {
    const values = [...past, ...future].map((step) => step[channel]);
    return row(names[channel] || `Channel ${channel + 1}`, values, past.length);
  });
  const more =
    channels > rows.length && h("p", { className: "soft" }, `The first ${rows.length} of ${channels} channels.`);
  return h("div", { className: "plot" }, ...rows, more);
}

/**
 * @param {string} name
 * @param {(number | null)[]} values
 * @param {number} now How many of them are past.
 */
function row(name, values, now) {
  const [low, high] = extent(values.filter((value) => value !== null));
  const range = low <= high ? `${low.toLocaleString("en", DIGITS)} to ${high.toLocaleString("en", DIGITS)}` : "empty";

  /**
   * @param {string} kind
   * @param {number} from
   * @param {number} to
   */
  function line(kind, from, to) {
    const points = values.slice(from, to).map((value, i, all) => {
      if (value === null) return "";
      const point = `${from + i + 0.5} ${(high > low ? (high - value) / (high - low) : 0.5).toFixed(3)}`;
      // A line to itself shows a value between two gaps as a dot.
      return i > 0 && all[i - 1] !== null ? `L${point}` : `M${point}L${point}`;
    });
    return svg("path", { class: kind, d: points.join("") });
  }

  const picture = svg("svg", {
    viewBox: `0 -0.05 ${values.length} 1.1`,
    preserveAspectRatio: "none",
    role: "img",
    "aria-label": `${name}, ${range}`,
  });
  picture.append(line("past", 0, now), ...(now < values.length ? [line("future", now - 1, values.length)] : []));
  return h("figure", {}, h("figcaption", { className: "row soft" }, h("b", {}, name), range), picture);
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
function svg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}
