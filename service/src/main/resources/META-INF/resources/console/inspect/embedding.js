import { heat, paint } from "../draw/pixels.js";
import { stretched } from "../draw/vectors.js";
import { Card } from "../ui/card.js";
import { h, note } from "../ui/dom.js";
import { asking } from "./asking.js";

/** @import { Child } from "../ui/dom.js" */
/** @import { Subject } from "./view.js" */

/**
 * The file's vector, as a strip of colours.
 * @param {Subject} subject
 * @param {Promise<Child[]>} [above]
 */
export function embeddingCard(subject, above) {
  const card = new Card("Embedding", { signal: subject.signal });
  card.run(async (send) => {
    /** @type {number[][]} */
    const [vector] = await (await send(asking(subject, "embed"))).json();
    return [
      ...((await above) ?? []),
      paint(h("canvas", { className: "strip" }), vector.length, stretched(vector).map(heat)),
      note(`It becomes these ${vector.length} numbers.`),
    ];
  });
  return card.element;
}
