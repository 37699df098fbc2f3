/** Lays overlays on a picture or a clip, exactly where the model looked. */

import { h, styled } from "../ui/dom.js";
import { percent } from "../ui/format.js";

/** @import { Model } from "../service/replies.js" */
/** @import { Child } from "../ui/dom.js" */

/**
 * @param {number} aspect Width over height.
 * @param {Child[]} layers The lowest first.
 */
export function stage(aspect, ...layers) {
  return styled(h("div", { className: "stage" }, ...layers), { "--aspect": aspect });
}

/**
 * A layer over the part of a picture that the model's patches cover.
 * @param {Model} model
 * @param {number} aspect The picture's.
 * @param {Child[]} children
 */
export function crop(model, aspect, ...children) {
  const [height, width] = model.input_shape.slice(-2);
  const across = model.short_side ? width / (model.short_side * Math.max(1, aspect)) : 1;
  const down = model.short_side ? height / (model.short_side * Math.max(1, 1 / aspect)) : 1;
  return styled(h("div", { className: "crop" }, ...children), {
    left: percent((1 - across) / 2),
    top: percent((1 - down) / 2),
    width: percent(across),
    height: percent(down),
  });
}

/**
 * @param {HTMLElement} layer
 * @param {number} initial From 0 to 1.
 */
export function opacitySlider(layer, initial) {
  const input = h("input", { type: "range", min: "0", max: "1", step: "0.05", value: String(initial) });
  const apply = () => styled(layer, { opacity: input.value });
  input.oninput = apply;
  apply();
  return h("label", { className: "slider soft" }, "Opacity", input);
}
