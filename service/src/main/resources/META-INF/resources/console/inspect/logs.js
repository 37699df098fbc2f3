/** The panel for logs: every line with its surprise, and the cluster of the one that is chosen. */

import { heat, heatScale } from "../draw/pixels.js";
import { extent, stretched } from "../draw/vectors.js";
import { Typed } from "../service/typed.js";
import { Card } from "../ui/card.js";
import { h, note, styled } from "../ui/dom.js";
import { counted, percent } from "../ui/format.js";
import { lackingCard } from "./abilities.js";
import { asking } from "./asking.js";
import { embeddingCard } from "./embedding.js";
import { surpriseCard } from "./surprise.js";

/** @import { Label, Model, Surprise } from "../service/replies.js" */
/** @import { Panel, Subject } from "./view.js" */

const MOST_SHOWN = 200;
const NO_CLUSTER = "-1";

/** @type {Panel} */
export const logsPanel = {
  accepts: (_, model) => model.modality === "logs",
  cards(subject) {
    const cluster = clusterCard(subject);
    const lines = surpriseCard(subject, async (surprise) => listed(surprise, cluster.choose), { wide: true });
    return [cluster.element, embeddingCard(subject), lines];
  },
};

/**
 * It starts with the latest line, and `choose` moves it to the last of some records.
 * @param {Subject} subject
 * @returns {{element: HTMLElement, choose: (records: string[]) => void}}
 */
function clusterCard(subject) {
  const title = "Cluster";
  /** @param {Model} model */
  const heldBy = (model) => model.modality === "logs" && model.heads.length > 0;
  if (!heldBy(subject.model)) {
    const element = lackingCard(subject, { title, needs: "clusters", remedy: "cluster LOGS --model SOURCE", heldBy });
    return { element, choose() {} };
  }
  const card = new Card(title, { signal: subject.signal });

  /**
   * @param {File} file
   * @param {string} line
   */
  function run(file, line) {
    card.run(async (send) => {
      /** @type {Label[]} */
      const labels = await (await send(asking({ ...subject, file }, "classify", { top_k: 3 }))).json();
      return [h("p", { className: "log-line" }, line), h("ol", { className: "bars" }, ...labels.map(bar))];
    });
  }
  run(subject.file, "The latest line");
  return {
    element: card.element,
    choose(records) {
      run(new Typed(records.join("\n")), records[records.length - 1]);
      card.element.scrollIntoView({ block: "nearest" });
    },
  };
}

/** @param {Label} label */
function bar({ label, score }) {
  const name = label === NO_CLUSTER ? "None: unlike the training logs" : `Cluster ${label}`;
  return styled(h("li", {}, h("span", {}, name), h("span", {}, percent(score))), { "--share": percent(score) });
}

/**
 * The records in their order; of a long log, only the most surprising.
 * @param {Surprise} surprise
 * @param {(records: string[]) => void} choose
 */
function listed({ map, tokens: records = [] }, choose) {
  const errors = map.flat(2);
  const shares = stretched(errors);
  const worstFirst = errors.map((_, i) => i).sort((a, b) => errors[b] - errors[a]);
  const shown = worstFirst.slice(0, MOST_SHOWN).sort((a, b) => a - b);
  const rows = shown.map((i) =>
    h(
      "li",
      {},
      styled(h("span", { className: "log-heat" }, errors[i].toFixed(2)), {
        "border-color": `rgb(${heat(shares[i]).join(" ")})`,
      }),
      h("button", { className: "log-line", onclick: () => choose(records.slice(0, i + 1)) }, records[i]),
    ),
  );
  const part = shown.length < errors.length ? `The ${shown.length} most surprising of ` : "";
  return [
    note(`${part}${counted(errors.length, "record")}. Routine lines score 0. Choose one to see its cluster.`),
    heatScale(extent(errors)),
    h("ol", { className: "rows" }, ...rows),
  ];
}
