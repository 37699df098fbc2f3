import { Card } from "../ui/card.js";
import { lackingCard } from "./abilities.js";
import { asking } from "./asking.js";

/** @import { Surprise } from "../service/replies.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Subject } from "./view.js" */

/**
 * The predictor's error, which each modality draws in its own way.
 * @param {Subject} subject
 * @param {(surprise: Surprise) => Promise<Child[]>} draw
 * @param {{wide?: boolean}} [options]
 */
export function surpriseCard(subject, draw, { wide } = {}) {
  const { model, signal } = subject;
  const title = "Surprise";
  if (!model.surprise) {
    const remedy = "pretrain --data DATA";
    return lackingCard(subject, { title, needs: "predictor", remedy, heldBy: (other) => other.surprise });
  }
  const card = new Card(title, { signal, wide });
  card.run(async (send) => {
    const [surprise] = await (await send(asking(subject, "surprise"))).json();
    return draw(surprise);
  });
  return card.element;
}
