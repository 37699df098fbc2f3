/** Lists the collections, makes one from a folder, and opens one to be searched and mapped. */

import { seesPictures } from "../service/replies.js";
import { Typed } from "../service/typed.js";
import { Card } from "../ui/card.js";
import { field, fill, h, note } from "../ui/dom.js";
import { pickButton } from "../ui/files.js";
import { counted } from "../ui/format.js";
import { typingForm } from "../ui/typing.js";
import { linesOf } from "./batches.js";
import { explore } from "./explore.js";
import { uploadCard } from "./upload.js";

/** @import { View } from "../main.js" */
/** @import { Collection } from "../service/replies.js" */
/** @import { Found, Offer } from "../ui/files.js" */
/** @import { ModelPicker } from "../ui/models.js" */

/**
 * @param {ModelPicker} picker
 * @returns {View}
 */
export function collectionsView(picker) {
  const listing = new Card("Collections");
  const top = h("div", { className: "halves" }, listing.element);
  const opened = h("div", { className: "halves" });
  /** @type {ReturnType<typeof explore> | undefined} */
  let explorer;

  /** @param {Collection | undefined} collection */
  function open(collection) {
    explorer?.close();
    const written = picker.models.some(
      (model) => model.fingerprint === collection?.fingerprint && !seesPictures(model),
    );
    explorer = collection?.count ? explore(collection, written, take) : undefined;
    fill(opened, ...(explorer?.cards ?? []));
  }

  /** @param {string | undefined} wanted */
  function list(wanted) {
    listing.run(async (send) => {
      /** @type {Collection[]} */
      const collections = await (await send({ path: ["collections"] })).json();
      const options = collections.map(({ name }) => new Option(name, name, false, name === wanted));
      const choice = h("select", { onchange: chosen }, ...options);
      const summary = note();
      function chosen() {
        const collection = collections[choice.selectedIndex];
        summary.textContent = describe(collection);
        // Coming back to the view keeps the search, unless there is something new to find.
        const same = explorer?.collection;
        if (!same || same.name !== collection?.name || same.count !== collection.count) open(collection);
      }
      chosen();
      return [h("form", { className: "row" }, options.length > 0 && field("Collection", choice), summary)];
    });
  }

  /** @param {Offer} offer */
  function take(offer) {
    if (offer.many) return add(offer.list);
    const { file } = offer;
    const isList = file instanceof Typed && picker.model.modality === "text" && (!explorer || file.lines.length > 1);
    if (isList) add(async () => linesOf(file));
    else if (explorer) explorer.searchFor(file);
    else if (!(file instanceof Typed)) add(async () => [{ file, path: file.name }]);
  }

  /** @param {() => Promise<Found[]>} files */
  function add(files) {
    // Uploads that are still running keep their cards.
    top.querySelectorAll('[aria-label="Add files"][aria-busy="false"]').forEach((ended) => ended.remove());
    top.append(uploadCard(files, () => picker.model, reopen));
  }

  /** @param {string} name */
  function reopen(name) {
    open(undefined);
    list(name);
  }

  const { form } = typingForm({ label: "Or texts, one a line", action: "Add the lines" }, (typed) =>
    add(async () => linesOf(typed)),
  );
  const offerTyping = () => (form.hidden = picker.model.modality !== "text");
  picker.addEventListener("change", offerTyping);
  offerTyping();

  const drop = h(
    "div",
    { className: "drop row" },
    h("p", {}, "Drop a folder anywhere to make a collection of it."),
    pickButton("Choose a folder", take, { folder: true, primary: true }),
    form,
  );
  return {
    element: h("div", { className: "stack" }, drop, top, opened),
    take,
    shown: () => list(explorer?.collection.name),
  };
}

/** @param {Collection | undefined} collection */
function describe(collection) {
  if (!collection) return "There are none yet. A collection holds the embeddings of many files, to search by example.";
  const source = collection.model ? `embedded by ${collection.model}` : "given as vectors";
  return collection.error ?? `${counted(collection.count ?? 0, "item")}, ${source}.`;
}
