import { principalComponents, stretched } from "../draw/vectors.js";
import { Card } from "../ui/card.js";
import { h, note, styled } from "../ui/dom.js";
import { counted, percent } from "../ui/format.js";
import { captionOf } from "./thumbnails.js";

/** @import { Collection, Page } from "../service/replies.js" */
/** @import { Thumbnails } from "./thumbnails.js" */

/** The service's largest page. */
const MAX_ITEMS = 1000;
/** A little over a thumbnail's width in results.css, as a share of the map's. */
const SPACING = 0.085;

/**
 * The items on their first two principal components. Each is a thumbnail where there is room, and otherwise a dot.
 * @param {Collection} collection
 * @param {Thumbnails} thumbnails
 * @param {AbortSignal} signal
 */
export function mapCard(collection, thumbnails, signal) {
  const card = new Card("Map", { signal });
  /** @type {Map<string, HTMLElement>} */
  let points = new Map();
  /** @type {string[]} */
  let marked = [];

  /** @param {string[]} ids */
  function mark(ids) {
    marked = ids;
    points.forEach((point, id) => point.classList.toggle("found", ids.includes(id)));
  }

  card.run(async (send) => {
    const query = { limit: MAX_ITEMS, vectors: "true" };
    /** @type {Page} */
    const { items, next } = await (await send({ path: ["collections", collection.name, "items"], query })).json();
    if (items.length === 0) return [note("The collection is empty.")];
    const [first, second] = principalComponents(
      items.map(({ vector }) => direction(vector)),
      2,
    );
    points = place(items, stretched(first.scores), stretched(second.scores), thumbnails);
    mark(marked);
    const which = `${next ? "The first " : ""}${counted(items.length, "item")}${next ? " by id" : ""}`;
    return [
      h("div", { className: "map" }, ...points.values()),
      note(`${which}, on two principal components that hold ${percent(first.share + second.share)} of the variance.`),
    ];
  });
  return { element: card.element, mark };
}

/**
 * Search ignores a vector's length, so the map does too.
 * @param {number[]} vector
 */
function direction(vector) {
  const length = Math.hypot(...vector);
  return vector.map((value) => value / length);
}

/**
 * @param {Page["items"]} items
 * @param {number[]} xs
 * @param {number[]} ys
 * @param {Thumbnails} thumbnails
 */
function place(items, xs, ys, thumbnails) {
  /** @type {number[]} */
  const pictured = [];
  return new Map(
    items.map((item, i) => {
      const clear = pictured.every((j) => Math.max(Math.abs(xs[i] - xs[j]), Math.abs(ys[i] - ys[j])) >= SPACING);
      const point =
        clear && item.thumbnail && pictured.push(i)
          ? thumbnails.button(item)
          : h("span", { className: "dot", title: captionOf(item), onclick: () => thumbnails.choose(item) });
      return [item.id, styled(point, { left: percent(xs[i]), top: percent(ys[i]) })];
    }),
  );
}
