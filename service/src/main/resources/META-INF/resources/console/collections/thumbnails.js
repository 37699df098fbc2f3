import { send } from "../service/client.js";
import { h } from "../ui/dom.js";

/** @import { Collection, Item } from "../service/replies.js" */

/**
 * The text that an item's metadata keeps, or else its id.
 * @param {Item} item
 */
export const captionOf = ({ id, metadata }) => (typeof metadata.text === "string" ? metadata.text : id);

/** A collection's thumbnails. They are fetched, once each, because an image's own request could not carry the key. */
export class Thumbnails {
  /** @type {Map<string, Promise<string | undefined>>} */
  #urls = new Map();
  #collection;
  #signal;

  /**
   * @param {Collection} collection
   * @param {AbortSignal} signal Frees them.
   * @param {(item: Item) => void} choose
   */
  constructor(collection, signal, choose) {
    this.#collection = collection;
    this.#signal = signal;
    this.choose = choose;
    signal.addEventListener("abort", () => this.#urls.forEach(async (url) => URL.revokeObjectURL((await url) ?? "")));
  }

  /**
   * A button that chooses the item. It stays blank if the item has no thumbnail.
   * @param {Item} item
   */
  button(item) {
    const { id, thumbnail = this.#collection.thumbnails } = item;
    const button = h("button", {
      className: "thumbnail",
      title: id,
      ariaLabel: `Find the like of ${id}`,
      onclick: () => this.choose(item),
    });
    if (thumbnail) this.#url(id).then((src) => src && button.append(h("img", { src, alt: "", draggable: false })));
    return button;
  }

  /** @param {string} id */
  #url(id) {
    const url =
      this.#urls.get(id) ??
      send({ path: ["collections", this.#collection.name, "thumbnails", id] }, this.#signal)
        .then(async (response) => URL.createObjectURL(await response.blob()))
        .catch(() => void this.#urls.delete(id));
    this.#urls.set(id, url);
    return url;
  }
}
