/** One collection: its search by example, beside a map that marks what was found. */

import { Typed } from "../service/typed.js";
import { Card } from "../ui/card.js";
import { h, note } from "../ui/dom.js";
import { pickButton } from "../ui/files.js";
import { typingForm } from "../ui/typing.js";
import { mapCard } from "./map.js";
import { captionOf, Thumbnails } from "./thumbnails.js";

/** @import { Collection, Item, Page } from "../service/replies.js" */
/** @import { Request } from "../service/request.js" */
/** @import { Offer } from "../ui/files.js" */

const SHOWN = 12;

/**
 * @param {Collection} collection
 * @param {boolean} written Whether its items are texts or the like, which have no thumbnails.
 * @param {(offer: Offer) => void} take
 */
export function explore(collection, written, take) {
  const life = new AbortController();
  const { signal } = life;
  const path = ["collections", collection.name];
  const thumbnails = new Thumbnails(collection, signal, (item) =>
    search(captionOf(item), { json: { id: item.id, k: SHOWN } }),
  );
  const map = mapCard(collection, thumbnails, signal);
  const control = Boolean(collection.model) && pickButton("Search by a file", take);
  const above = written && typingForm({ label: "Search by a text", action: "Search", rows: 1 }, searchFor).form;
  const card = new Card("Search", { signal, control, above });
  const listed = written ? rows : tiles;

  /** @param {File} file */
  function searchFor(file) {
    const query = { k: SHOWN, ...(written && { truncate: "true" }) };
    search(file instanceof Typed ? "the text" : file.name, { file, query });
  }

  /**
   * @param {string} example
   * @param {Partial<Request>} request
   */
  function search(example, request) {
    card.element.scrollIntoView({ block: "nearest" });
    map.mark([]);
    card.run(async (send) => {
      /** @type {Item[]} */
      const hits = await (await send({ ...request, path: [...path, "search"] })).json();
      map.mark(hits.map(({ id }) => id));
      return [note(`The nearest to ${example}, by cosine.`), listed(hits, thumbnails)];
    });
  }

  card.run(async (send) => {
    /** @type {Page} */
    const { items } = await (await send({ path: [...path, "items"], query: { limit: SHOWN } })).json();
    return [note("Choose an item, or drop or paste a file, to find its like."), listed(items, thumbnails)];
  });

  return {
    collection,
    cards: [card.element, map.element],
    searchFor,
    close: () => life.abort(),
  };
}

/**
 * @param {Item[]} items
 * @param {Thumbnails} thumbnails
 */
function tiles(items, thumbnails) {
  /** @param {Item} item */
  function tile(item) {
    const metadata = Object.entries(item.metadata).map(
      ([key, value]) => `${key}: ${typeof value === "string" ? value : JSON.stringify(value)}`,
    );
    return h(
      "li",
      {},
      thumbnails.button(item),
      item.score !== undefined && h("b", {}, item.score.toFixed(3)),
      h("p", { title: item.id }, item.id),
      h("p", { className: "soft", title: metadata.join("\n") }, metadata.join(", ")),
    );
  }
  return h("ol", { className: "tiles" }, ...items.map(tile));
}

/**
 * @param {Item[]} items
 * @param {Thumbnails} thumbnails
 */
function rows(items, { choose }) {
  /** @param {Item} item */
  function row(item) {
    const button = h("button", { title: item.id, dir: "auto", onclick: () => choose(item) }, captionOf(item));
    return h("li", {}, button, item.score !== undefined && h("b", {}, item.score.toFixed(3)));
  }
  return h("ol", { className: "rows" }, ...items.map(row));
}
