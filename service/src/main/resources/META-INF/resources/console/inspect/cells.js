/** The panel for one cell's expression. */

import { Card } from "../ui/card.js";
import { field, h, note, styled } from "../ui/dom.js";
import { counted, percent } from "../ui/format.js";
import { lackingCard } from "./abilities.js";
import { asking } from "./asking.js";
import { embeddingCard } from "./embedding.js";
import { labelsCard } from "./labels.js";

/** @import { Model } from "../service/replies.js" */
/** @import { Panel, Subject } from "./view.js" */

/** @typedef {{change: Record<string, number>, missing_genes: string[], unseen: string[]}} Perturbed */

const SHOWN = 15;
const MISSING_NAMED = 8;
const TYPES = ["knockout", "knockdown", "overexpression"];

/** They stay when the cell or the model changes, which is how those are compared. */
const kept = { genes: "", type: "", dose: "" };

/** @type {Panel} */
export const cellsPanel = {
  accepts: (_, model) => model.modality === "cells",
  cards: (subject) => [perturbationCard(subject), embeddingCard(subject), labelsCard(subject)],
};

/** @param {Model} model */
const targetsOf = (model) => model.heads.find((head) => head.task === "perturb")?.labels ?? [];

/** @param {Subject} subject */
function perturbationCard(subject) {
  const title = "Perturbation";
  const targets = targetsOf(subject.model);
  if (targets.length === 0) {
    const remedy = "pretrain --data SCREEN.h5ad";
    return lackingCard(subject, {
      title,
      needs: "predictor of perturbations",
      remedy,
      heldBy: (model) => targetsOf(model).length > 0,
    });
  }
  const genes = h("input", { type: "text", value: kept.genes || targets[0], required: true, spellcheck: false });
  const known = h("datalist", { id: "targets" }, ...targets.map((gene) => new Option(gene)));
  genes.setAttribute("list", known.id);
  const type = h("select", {}, new Option("as trained", ""), ...TYPES.map((name) => new Option(name)));
  type.value = kept.type;
  const dose = h("input", { type: "number", min: "0", step: "any", value: kept.dose, placeholder: "usual" });
  const fields = [field("Genes", genes), known, field("Type", type), field("Dose", dose)];
  const form = h("form", { className: "row" }, ...fields, h("button", {}, "Perturb"));
  const card = new Card(title, { signal: subject.signal, wide: true, above: form });
  form.onsubmit = (event) => {
    event.preventDefault();
    Object.assign(kept, { genes: genes.value, type: type.value, dose: dose.value });
    run();
  };

  function run() {
    const perturbation = JSON.stringify({
      genes: genes.value.split(/[\s,+]+/).filter(Boolean),
      type: type.value || undefined,
      dose: dose.value ? dose.valueAsNumber : undefined,
    });
    card.run(async (send) => {
      /** @type {Perturbed[]} */
      const [perturbed] = await (await send(asking(subject, "perturb", { perturbation, top_k: SHOWN }))).json();
      return movers(perturbed);
    });
  }
  run();
  return card.element;
}

/** @param {Perturbed} perturbed */
function movers({ change, missing_genes: missing, unseen }) {
  // Names that look like numbers lose their order in an object.
  const ranked = Object.entries(change).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  const largest = Math.abs(ranked[0][1]) || 1;
  const bars = ranked.map(([gene, value]) =>
    styled(h("li", {}, h("span", {}, gene), h("span", {}, `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(3)}`)), {
      "--share": percent(Math.abs(value) / largest),
      ...(value > 0 && { "--accent": "var(--alarm)" }),
    }),
  );
  const some = `${missing.slice(0, MISSING_NAMED).join(", ")}${missing.length > MISSING_NAMED ? ", …" : ""}`;
  return [
    unseen.length > 0 &&
      h("p", { className: "warning" }, `Training did not cover: ${unseen.join(", ")}. This is a guess by analogy.`),
    h("ol", { className: "bars" }, ...bars),
    note("The genes that move most, in log-normalised expression. Red ones rise and blue ones fall."),
    missing.length > 0 && note(`${counted(missing.length, "gene")} missing from the cell, and taken as 0: ${some}`),
  ];
}
