import { seesPictures } from "../service/replies.js";
import { field, fill, h, note } from "./dom.js";
import { compact } from "./format.js";

/** @import { Model } from "../service/replies.js" */

/** The choice of a model, above the facts of the chosen one. Fires `change`. */
export class ModelPicker extends EventTarget {
  #select;
  #facts = h("div", { className: "stack" });

  /** @param {Model[]} models */
  constructor(models) {
    super();
    this.models = models;
    this.#select = h(
      "select",
      { onchange: () => this.#changed() },
      ...models.map(({ name }) => new Option(name, name)),
    );
    this.element = h("div", { className: "stack" }, field("Model", this.#select), this.#facts);
    this.#changed();
  }

  get model() {
    return this.models[this.#select.selectedIndex];
  }

  /** @param {Model} model */
  choose(model) {
    this.#select.selectedIndex = this.models.indexOf(model);
    this.#select.focus({ preventScroll: true });
    this.#changed();
  }

  /**
   * Turns to a model for pictures or for written things, if the file plainly needs the other kind and there is one.
   * @param {File} file
   * @returns {boolean} Whether it did.
   */
  suit(file) {
    const isPicture = /^(image|video)\//.test(file.type);
    if (isPicture === seesPictures(this.model) || !(isPicture || file.type.startsWith("text/"))) return false;
    const suited = this.models.filter((model) => seesPictures(model) === isPicture);
    const other = suited.find((model) => model.modality === "text") ?? suited[0];
    if (other) this.choose(other);
    return Boolean(other);
  }

  #changed() {
    fill(this.#facts, note(this.model.description), facts(this.model), scores(this.model));
    this.dispatchEvent(new Event("change"));
  }
}

/** @param {Model} model */
function facts(model) {
  const terms = {
    Modality: model.modality,
    Parameters: compact(model.parameters),
    ...(seesPictures(model)
      ? { Input: model.input_shape.slice(1).join(" × "), Patches: model.grid.join(" × ") }
      : { "Most tokens": model.grid.join(" × ") }),
    Dimension: String(model.dimension),
    Device: model.device,
    Precision: model.precision,
    Licence: model.licence,
  };
  const pairs = Object.entries(terms).map(([term, value]) => h("div", {}, h("dt", {}, term), h("dd", {}, value)));
  return h("dl", { className: "facts" }, ...pairs);
}

/** @param {Model} model */
function scores(model) {
  const rows = Object.entries(model.scores).map(([name, score]) =>
    h("tr", {}, h("th", { scope: "row" }, name.replace(/[._]/g, " ")), h("td", {}, score.toFixed(3))),
  );
  if (rows.length === 0) return note("This model records no scores.");
  const besideTheView = matchMedia("(width >= 54rem)").matches;
  return h(
    "details",
    { open: besideTheView },
    h("summary", {}, "Scores"),
    h("table", { className: "scores" }, ...rows),
  );
}
