import { heat, paint } from "../draw/pixels.js";
import { stretched } from "../draw/vectors.js";
import { Card } from "../ui/card.js";
import { h, note } from "../ui/dom.js";

/** @import { Child } from "../ui/dom.js" */
/** @import { Subject } from "./view.js" */

/**
 * The file's vector, as a strip of colours.
 * @param {Subject} subject
 * @param {Promise<Child[]>} [above]
 */
export function embeddingCard({ file, model, signal }, above) {
  const card = new Card("Embedding", { signal });
  card.run(async (send) => {
    /** @type {number[][]} */
    const [vector] = await (await send({ path: ["embed"], query: { model: model.name }, file })).json();
    return [
      ...((await above) ?? []),
      paint(h("canvas", { className: "strip" }), vector.length, stretched(vector).map(heat)),
      note(`The file becomes these ${vector.length} numbers.`),
    ];
  });
  return card.element;
}
