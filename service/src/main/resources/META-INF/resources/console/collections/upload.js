/** Puts a folder into a collection, with the ids and the metadata that `jepa4j index` would give it. */

import { Refusal } from "../service/client.js";
import { Card } from "../ui/card.js";
import { field, h, note } from "../ui/dom.js";
import { counted } from "../ui/format.js";

/** @import { Model } from "../service/replies.js" */
/** @import { Send } from "../ui/card.js" */
/** @import { Found } from "../ui/files.js" */

/** @typedef {Found & {id: string}} Upload */
/** @typedef {{model: () => Model, exists: (name: string) => boolean, changed: (name: string) => void}} Destination */

/** A browser opens six connections to a host. The rest of the page keeps two. */
const AT_ONCE = 4;
const BAD_FILE = [400, 413, 415, 422];
const MAX_LISTED = 200;
const CLUTTER = /(^|\/)(\.|(__macosx|thumbs\.db|desktop\.ini|@eadir)(\/|$))/i;

/**
 * Asks for a name first, so that a stray drop changes nothing.
 * @param {() => Promise<Found[]>} list
 * @param {Destination} destination
 */
export function uploadCard(list, destination) {
  const card = new Card("Add files");
  card.run(async () => {
    const found = await list();
    const { folder, uploads } = plan(found);
    if (uploads.length === 0) return [note("There are no pictures or clips in it.")];
    const others = found.length - uploads.length;
    return [
      note(`${counted(uploads.length, "file")} to add.`, others > 0 && ` ${counted(others, "other")} passed over.`),
      nameForm(folder, destination.exists, (name) => upload(card, name, uploads, destination)),
    ];
  });
  return card.element;
}

/** @param {Found[]} found */
function plan(found) {
  const top = found[0]?.path.split("/")[0] ?? "";
  const folder = found.every(({ path }) => path.startsWith(`${top}/`)) ? top : "";
  const uploads = found
    .map(({ file, path }) => ({ file, path, id: folder ? path.slice(folder.length + 1) : path }))
    // Where the browser does not know the type, the service will.
    .filter(({ file, id }) => !CLUTTER.test(id) && /^(image\/|video\/|$)/.test(file.type));
  return { folder, uploads };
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
 * @param {string} name
 * @param {Upload[]} uploads
 * @param {Destination} destination
 */
function upload(card, name, uploads, { model, exists, changed }) {
  // These outlive the action, so that "Try again" goes on where it failed.
  const waiting = uploads.toReversed();
  /** @type {string[]} */
  const skipped = [];
  let added = 0;

  card.run(async (send) => {
    const bar = h("progress", { max: uploads.length, ariaLabel: "Files sent" });
    const tally = note();
    let stopped = false;
    const report = () => {
      bar.value = added + skipped.length;
      tally.textContent = `Added ${added.toLocaleString("en")} of ${counted(uploads.length, "file")} to ${name}.`;
    };
    report();
    card.show(bar, tally, h("button", { onclick: () => (stopped = true) }, "Stop"));

    async function work() {
      for (let next; !stopped && (next = waiting.pop()); report()) {
        try {
          await add(send, name, next);
          added++;
        } catch (error) {
          if (!(error instanceof Refusal && BAD_FILE.includes(error.status))) {
            waiting.push(next);
            stopped = true;
            throw error;
          }
          skipped.push(`${next.id}: ${error.message}`);
        }
      }
    }

    if (!exists(name)) await send({ method: "PUT", path: ["collections", name], json: { model: model().name } });
    const workers = Array.from({ length: AT_ONCE }, work);
    await Promise.allSettled(workers);
    changed(name);
    await Promise.all(workers);
    return [bar, tally, skipped.length > 0 && skippedList(skipped)];
  });
}

/**
 * One file to a request, so that a bad one fails alone. The service batches them all the same.
 * @param {Send} send
 * @param {string} collection
 * @param {Upload} upload
 */
function add(send, collection, { file, path, id }) {
  const metadata = { folder: id.split("/").slice(0, -1).join("/"), bytes: file.size, modified: file.lastModified };
  const query = { id, metadata: JSON.stringify(metadata) };
  return send({ path: ["collections", collection, "items"], query, file, filePath: path });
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
