/** Which files of a folder go into a collection, under which ids, and in which requests. */

/** @import { Part, Request } from "../service/request.js" */
/** @import { Found } from "../ui/files.js" */

const BATCH_FILES = 32;
const BATCH_BYTES = 8 << 20;
const CLUTTER = /(^|\/)(\.|(__macosx|thumbs\.db|desktop\.ini|@eadir)(\/|$))/i;
/** Multipart file names would not arrive as they are. */
const ESCAPED_IN_PARTS = /["\\\r\n]/;

/**
 * Names each picture and clip by its path below the folder, as `jepa4j index` does.
 * @param {Found[]} found
 * @returns {{folder: string, parts: Part[]}}
 */
export function select(found) {
  const top = found[0]?.path.split("/")[0] ?? "";
  const folder = found.every(({ path }) => path.startsWith(`${top}/`)) ? top : "";
  const parts = found
    .map(({ file, path }) => ({ file, path, name: folder ? path.slice(folder.length + 1) : path }))
    // Where the browser does not know the type, the service will.
    .filter(({ file, name }) => !CLUTTER.test(name) && /^(image\/|video\/|$)/.test(file.type));
  return { folder, parts };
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
 * @returns {Request}
 */
export function upsert(collection, batch) {
  const [first] = batch;
  const path = ["collections", collection, "items"];
  const metadata = JSON.stringify({ folder: subfolder(first) });
  return batch.length > 1
    ? { path, query: { metadata }, parts: batch }
    : { path, query: { metadata, id: first.name }, file: first.file, filePath: first.path };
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
