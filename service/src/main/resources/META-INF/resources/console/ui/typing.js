import { Typed } from "../service/typed.js";
import { field, h } from "./dom.js";

/**
 * A box to type in, and its button. Enter submits a box of one row, and Ctrl+Enter any.
 * @param {{label: string, action: string, rows?: number, words?: string}} looks
 * @param {(typed: Typed) => void} take
 */
export function typingForm({ label, action, rows = 3, words = "" }, take) {
  const box = h("textarea", { rows, value: words, required: true, dir: "auto" });
  const form = h("form", { className: "row typing" }, field(label, box), h("button", {}, action));
  form.onsubmit = (event) => {
    event.preventDefault();
    take(new Typed(box.value));
  };
  box.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing || !(rows === 1 || event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    form.requestSubmit();
  };
  return { form, box };
}
