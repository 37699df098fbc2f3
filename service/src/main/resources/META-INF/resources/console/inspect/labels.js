import { h, styled } from "../ui/dom.js";
import { percent } from "../ui/format.js";
import { headCard } from "./abilities.js";
import { asking } from "./asking.js";

/** @import { Label } from "../service/replies.js" */
/** @import { Subject } from "./view.js" */

/**
 * The likeliest labels, as bars.
 * @param {Subject} subject
 */
export function labelsCard(subject) {
  return headCard(subject, { title: "Labels", needs: "classifier", task: "classify" }, async (send, head) => {
    const response = await send(asking(subject, "classify", { head: head.name }));
    /** @type {Label[]} */
    const labels = await response.json();
    return [h("ol", { className: "bars" }, ...labels.map(bar))];
  });
}

/** @param {Label} label */
function bar({ label, score }) {
  return styled(h("li", {}, h("span", {}, label), h("span", {}, percent(score))), { "--share": percent(score) });
}
