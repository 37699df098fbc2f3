/** The API key, which is kept for as long as the tab, and the dialog that asks for it. */

import { field, h } from "../ui/dom.js";

const STORED_AS = "jepa4j.api-key";

/** @type {Promise<boolean> | undefined} */
let asking;

export function currentKey() {
  return sessionStorage.getItem(STORED_AS);
}

/** Changes the key, say from a read-only one. It shows once there is a key. */
export const keyButton = h(
  "button",
  { hidden: !currentKey(), onclick: () => askForKey("Give another key, or none to forget this one.") },
  "API key",
);

/**
 * Requests that are refused together share one dialog.
 * @param {string} reason
 * @returns {Promise<boolean>} Whether a key was given.
 */
export function askForKey(reason) {
  return (asking ??= ask(reason).finally(() => (asking = undefined)));
}

/** @param {string} reason */
async function ask(reason) {
  const input = h("input", {
    type: "password",
    autocomplete: "off",
    pattern: "[ -~]*",
    title: "A header can carry only ASCII letters, digits and punctuation.",
  });
  const dialog = h(
    "dialog",
    { ariaLabel: "The service needs a key" },
    h(
      "form",
      { method: "dialog", className: "stack" },
      h("h2", {}, "The service needs a key"),
      h("p", { className: "soft" }, reason),
      field("API key", input),
      h(
        "div",
        { className: "row" },
        h("button", { className: "primary", value: "use" }, "Use this key"),
        h("button", { value: "cancel", formNoValidate: true }, "Cancel"),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  await new Promise((closed) => (dialog.onclose = closed));
  dialog.remove();
  if (dialog.returnValue !== "use") return false;

  const key = input.value.trim();
  sessionStorage.setItem(STORED_AS, key);
  keyButton.hidden = !key;
  return key !== "";
}
