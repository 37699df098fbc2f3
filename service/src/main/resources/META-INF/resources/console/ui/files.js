/** The ways in which files arrive: dropped or pasted anywhere on the page, or picked. Pasted text is one too. */

import { Typed } from "../service/typed.js";
import { h } from "./dom.js";

/** @typedef {{file: File, path: string}} Found A file, and its path from the folder that it was dragged out of. */

/**
 * What the user handed over. A large folder takes a while to list, and listing it can fail.
 * @typedef {{many: false, file: File} | {many: true, list: () => Promise<Found[]>}} Offer
 */

/** @param {(offer: Offer) => void} take */
export function onFiles(take) {
  /** @param {boolean} dragging */
  const highlight = (dragging) => document.body.classList.toggle("dragging", dragging);

  /**
   * @param {Event} event
   * @param {DataTransfer | null} transfer
   */
  function receive(event, transfer) {
    highlight(false);
    if (!transfer?.files.length) return;
    event.preventDefault();
    // A transfer is emptied when its event ends, so all is taken from it now.
    const files = [...transfer.files];
    const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
    take(entries.some((entry) => entry.isDirectory) ? { many: true, list: () => walk(entries) } : offerOf(files));
  }

  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    highlight(true);
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", (event) => receive(event, event.dataTransfer));
  addEventListener("paste", (event) => {
    const words = event.clipboardData?.getData("text/plain") ?? "";
    // A spreadsheet copies its cells as a picture too, and a file manager copies a file's name too.
    const isText = words.trim() && (!event.clipboardData?.files.length || words.includes("\t"));
    if (!isText) receive(event, event.clipboardData);
    else if (!(event.target instanceof Element && event.target.closest("textarea, input:not([type=range]), dialog")))
      take({ many: false, file: new Typed(words) });
  });
}

/**
 * A button that opens the system's chooser.
 * @param {string} label
 * @param {(offer: Offer) => void} take
 * @param {{folder?: boolean, primary?: boolean}} [options]
 */
export function pickButton(label, take, { folder = false, primary = false } = {}) {
  const input = h("input", { type: "file", webkitdirectory: folder, hidden: true });
  input.onchange = () => {
    if (input.files?.length) take(offerOf([...input.files]));
    input.value = ""; // So that the same file can be picked again.
  };
  return h(
    "span",
    {},
    h("button", { className: primary ? "primary" : "", onclick: () => input.click() }, label),
    input,
  );
}

/**
 * @param {File[]} files
 * @returns {Offer}
 */
function offerOf(files) {
  if (files.length === 1 && !files[0].webkitRelativePath) return { many: false, file: files[0] };
  return { many: true, list: async () => files.map((file) => ({ file, path: file.webkitRelativePath || file.name })) };
}

/**
 * @param {FileSystemEntry[]} entries
 * @returns {Promise<Found[]>}
 */
async function walk(entries) {
  const found = entries.map(async (entry) => {
    if (entry.isDirectory) return walk(await children(/** @type {FileSystemDirectoryEntry} */ (entry)));
    /** @type {File} */
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    return [{ file, path: entry.fullPath.slice(1) }];
  });
  return (await Promise.all(found)).flat();
}

/**
 * Chromium lists a folder a hundred entries at a time.
 * @param {FileSystemDirectoryEntry} folder
 */
async function children(folder) {
  const reader = folder.createReader();
  const all = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (some.length === 0) return all;
    all.push(...some);
  }
}
