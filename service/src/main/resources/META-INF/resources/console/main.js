/** Starts the console: lists the models, and shows the view that the address names. */

import { collectionsView } from "./collections/view.js";
import { inspectView } from "./inspect/view.js";
import { send } from "./service/client.js";
import { keyButton } from "./service/key.js";
import { Card } from "./ui/card.js";
import { find } from "./ui/dom.js";
import { onFiles } from "./ui/files.js";
import { ModelPicker } from "./ui/models.js";

/** @import { Model } from "./service/replies.js" */
/** @import { Offer } from "./ui/files.js" */

/**
 * @typedef {object} View
 * @property {HTMLElement} element
 * @property {(offer: Offer) => void} take Receives what was dropped or pasted.
 * @property {() => void} [shown]
 */

const main = find("main");

/** @param {Model[]} models */
function start(models) {
  const picker = new ModelPicker(models);
  const views = { "#inspect": inspectView(picker), "#collections": collectionsView(picker) };
  const current = () => (location.hash === "#collections" ? "#collections" : "#inspect");

  function show() {
    for (const hash of Object.keys(views)) {
      find(`nav a[href="${hash}"]`).ariaCurrent = String(hash === current());
    }
    main.replaceChildren(views[current()].element);
    views[current()].shown?.();
  }

  find("aside").replaceChildren(picker.element);
  addEventListener("hashchange", show);
  onFiles((offer) => {
    if (offer.many) location.hash = "#collections";
    views[current()].take(offer);
  });
  show();
}

find(".masthead").append(keyButton);
const loading = new Card("Models");
main.replaceChildren(loading.element);
loading.run(async () => {
  start(await (await send({ path: ["models"] })).json());
  return [];
});
