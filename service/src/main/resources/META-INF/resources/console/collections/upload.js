/** Puts a folder into a collection, with progress. */

import { Refusal } from "../service/client.js";
import { seesPictures } from "../service/replies.js";
import { Typed } from "../service/typed.js";
import { Card } from "../ui/card.js";
import { field, h, note } from "../ui/dom.js";
import { counted } from "../ui/format.js";
import { inBatches, select, upsert } from "./batches.js";

/** @import { Collection, Model } from "../service/replies.js" */
/** @import { Part } from "../service/request.js" */
/** @import { Found } from "../ui/files.js" */

/** One batch travels while another is embedded. */
const AT_ONCE = 2;
const BAD_FILE = [400, 413, 415, 422];
const MAX_LISTED = 200;

/**
 * Asks for a name first, so that a stray drop changes nothing.
 * @param {() => Promise<Found[]>} list
 * @param {() => Model} model The one that a new collection takes.
 * @param {(name: string) => void} changed
 */
export function uploadCard(list, model, changed) {
  const card = new Card("Add files");
  card.run(async (send) => {
    const found = await list();
    const pictures = seesPictures(model());
    const { folder, parts } = select(found, pictures);
    if (parts.length === 0) return [note(`There are no ${pictures ? "pictures or clips" : "texts"} in it.`)];
    /** @type {Collection[]} */
    const collections = await (await send({ path: ["collections"] })).json();
    /** @param {string} name */
    const exists = (name) => collections.some((collection) => collection.name === name);
    const others = found.length - parts.length;
    return [
      note(
        `${counted(parts.length, nounFor(parts))} to add.`,
        others > 0 && ` ${counted(others, "other")} passed over.`,
      ),
      nameForm(folder || `${nounFor(parts)}s`, exists, (name) =>
        upload(card, parts, { name, createWith: exists(name) ? null : model(), pictures, changed }),
      ),
    ];
  });
  return card.element;
}

/**
 * @param {string} folder
 * @param {(name: string) => boolean} exists
 * @param {(name: string) => void} submit
 */
function nameForm(folder, exists, submit) {
  const words = folder
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ["files"];
  const name = h("input", {
    type: "text",
    value: words.join("-").slice(0, 64),
    required: true,
    pattern: "[a-z0-9_\\-]{1,64}",
    title: "Up to 64 lower-case letters, digits, - and _.",
  });
  const button = h("button", { className: "primary" });
  const relabel = () => (button.textContent = exists(name.value) ? "Add to this collection" : "Make the collection");
  name.oninput = relabel;
  relabel();
  const form = h("form", { className: "row" }, field("Name", name), button);
  form.onsubmit = (event) => {
    event.preventDefault();
    submit(name.value);
  };
  return form;
}

/**
 * @param {Card} card
 * @param {Part[]} parts
 * @param {{name: string, createWith: Model | null, pictures: boolean, changed: (name: string) => void}} collection
 */
function upload(card, parts, { name, createWith, pictures, changed }) {
  // These outlive the action, so that "Try again" goes on where it failed.
  const waiting = inBatches(parts).reverse();
  /** @type {string[]} */
  const skipped = [];
  let added = 0;

  card.run(async (send) => {
    const bar = h("progress", { max: parts.length, ariaLabel: "Files sent" });
    const tally = note();
    let stopped = false;
    const report = () => {
      bar.value = added + skipped.length;
      tally.textContent = `Added ${added.toLocaleString("en")} of ${counted(parts.length, nounFor(parts))} to ${name}.`;
    };
    report();
    card.show(bar, tally, h("button", { onclick: () => (stopped = true) }, "Stop"));

    /** @param {Part[]} batch */
    async function add(batch) {
      try {
        await send(upsert(name, batch, pictures ? {} : { truncate: "true" }));
        added += batch.length;
      } catch (error) {
        if (!(error instanceof Refusal && BAD_FILE.includes(error.status))) {
          waiting.push(batch);
          stopped = true;
          throw error;
        }
        // A batch with a bad file is refused whole, so it is halved until that file stands alone.
        const half = Math.floor(batch.length / 2);
        if (half > 0) waiting.push(batch.slice(half), batch.slice(0, half));
        else skipped.push(`${batch[0].name}: ${error.message}`);
      }
    }

    async function work() {
      for (let batch; !stopped && (batch = waiting.pop()); report()) await add(batch);
    }

    if (createWith) await send({ method: "PUT", path: ["collections", name], json: { model: createWith.name } });
    const workers = Array.from({ length: AT_ONCE }, work);
    await Promise.allSettled(workers);
    changed(name);
    await Promise.all(workers);
    return [bar, tally, skipped.length > 0 && skippedList(skipped)];
  });
}

/** @param {Part[]} parts */
function nounFor(parts) {
  return parts[0].file instanceof Typed ? "line" : "file";
}

/** @param {string[]} lines */
function skippedList(lines) {
  return h(
    "details",
    { open: lines.length <= 5 },
    h("summary", {}, `${counted(lines.length, "file")} skipped`),
    ...lines.slice(0, MAX_LISTED).map((line) => h("p", { className: "warning" }, line)),
  );
}
