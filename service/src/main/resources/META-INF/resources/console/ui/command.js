import { h } from "./dom.js";

/**
 * A command line with a button that copies it.
 * @param {string} line
 */
export function command(line) {
  // Left to itself, a browser would break the line inside "--model".
  const words = line.split(/(\s)/).map((word) => (word.trim() ? h("span", {}, word) : word));
  const text = h("pre", {}, ...words);
  const button = h("button", { onclick: copy, onblur: () => (button.textContent = "Copy") }, "Copy");

  async function copy() {
    try {
      await navigator.clipboard.writeText(line);
      button.textContent = "Copied";
    } catch {
      // Over plain HTTP, only localhost has a clipboard.
      getSelection()?.selectAllChildren(text);
      button.textContent = "Selected";
    }
  }

  return h("div", { className: "command" }, button, text);
}
