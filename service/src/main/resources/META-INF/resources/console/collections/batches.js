/** Which files of a folder go into a collection, under which ids, and in which requests. */

import { Typed } from "../service/typed.js";

/** @import { Part, Request } from "../service/request.js" */
/** @import { Found } from "../ui/files.js" */

const BATCH_FILES = 32;
/** Of a line, so much is kept to be shown. */
const KEPT_CHARACTERS = 300;
const BATCH_BYTES = 8 << 20;
const CLUTTER = /(^|\/)(\.|(__macosx|thumbs\.db|desktop\.ini|@eadir)(\/|$))/i;
/** Multipart file names would not arrive as they are. */
const ESCAPED_IN_PARTS = /["\\\r\n]/;

/**
 * Names each file by its path below the folder, as `jepa4j index` does.
 * @param {Found[]} found
 * @param {boolean} pictures Whether pictures and clips are wanted, or everything but those.
 * @returns {{folder: string, parts: Part[]}}
 */
export function select(found, pictures) {
  const top = found[0]?.path.split("/")[0] ?? "";
  const folder = found.every(({ path }) => path.startsWith(`${top}/`)) ? top : "";
  const parts = found
    .map(({ file, path }) => ({ file, path, name: folder ? path.slice(folder.length + 1) : path }))
    // Where the browser does not know the type, the service will.
    .filter(({ file, name }) => !CLUTTER.test(name) && (!file.type || /^(image|video)\//.test(file.type) === pictures));
  return { folder, parts };
}

/**
 * One item for each distinct line. Its id is a hash (FNV-1a), so that adding a line again changes nothing.
 * @param {Typed} typed
 * @returns {Found[]}
 */
export function linesOf(typed) {
  return [...new Set(typed.lines)].map((line) => {
    const bytes = new TextEncoder().encode(line);
    const hash = bytes.reduce(
      (sum, byte) => BigInt.asUintN(64, (sum ^ BigInt(byte)) * 0x100000001b3n),
      0xcbf29ce484222325n,
    );
    return { file: new Typed(line), path: hash.toString(16) };
  });
}

/**
 * The files of a request share their metadata, so a batch stays within one subfolder.
 * @param {Part[]} parts
 */
export function inBatches(parts) {
  /** @type {Part[][]} */
  const batches = [];
  for (const part of parts) {
    const last = batches.at(-1);
    if (last && fits([...last, part])) last.push(part);
    else batches.push([part]);
  }
  return batches;
}

/**
 * @param {string} collection
 * @param {Part[]} batch
 * @param {Request["query"]} options
 * @returns {Request}
 */
export function upsert(collection, batch, options) {
  const [first] = batch;
  const path = ["collections", collection, "items"];
  const items = batch.flatMap(({ file, name }) =>
    file instanceof Typed ? { id: name, input: { text: file.words }, metadata: { text: excerpt(file.words) } } : [],
  );
  if (items.length > 0) return { path, query: options, json: { items } };
  const metadata = JSON.stringify({ folder: subfolder(first) });
  return batch.length > 1
    ? { path, query: { ...options, metadata }, parts: batch }
    : { path, query: { ...options, metadata, id: first.name }, file: first.file, filePath: first.path };
}

/** @param {string} line */
function excerpt(line) {
  const characters = [...line];
  return characters.length > KEPT_CHARACTERS ? `${characters.slice(0, KEPT_CHARACTERS).join("")}…` : line;
}

/** @param {Part[]} batch */
function fits(batch) {
  return (
    batch.length <= BATCH_FILES &&
    batch.reduce((bytes, { file }) => bytes + file.size, 0) <= BATCH_BYTES &&
    batch.every((part) => subfolder(part) === subfolder(batch[0]) && !ESCAPED_IN_PARTS.test(part.path))
  );
}

/** @param {Part} part */
function subfolder({ name }) {
  return name.split("/").slice(0, -1).join("/");
}
