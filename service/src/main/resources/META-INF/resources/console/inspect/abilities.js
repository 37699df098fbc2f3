/** Cards for what only some models can do. Where the chosen one cannot, they say what would. */

import { seesPictures } from "../service/replies.js";
import { Card } from "../ui/card.js";
import { command } from "../ui/command.js";
import { h, note } from "../ui/dom.js";

/** @import { Head, Model } from "../service/replies.js" */
/** @import { Send } from "../ui/card.js" */
/** @import { Child } from "../ui/dom.js" */
/** @import { Subject } from "./view.js" */

/**
 * @typedef {object} Ability
 * @property {string} title
 * @property {string} needs Completes "This model has no".
 * @property {(model: Model) => boolean} heldBy
 * @property {string} remedy The command that makes a model which has it.
 */

/**
 * @param {Subject} subject
 * @param {Ability} ability
 */
export function lackingCard({ picker, model }, { title, needs, heldBy, remedy }) {
  const alike = picker.models.filter((own) =>
    seesPictures(model) ? seesPictures(own) : own.modality === model.modality,
  );
  const other = alike.find(heldBy);
  return h(
    "section",
    { className: "card stack lacking", ariaLabel: title },
    h("h2", {}, title),
    note(`This model has no ${needs}. To make one, and serve it:`),
    command(`./jepa4j ${remedy} --out BUNDLE\n./jepa4j serve --model BUNDLE`),
    other && h("button", { onclick: () => picker.choose(other) }, `Switch to ${other.name}`),
  );
}

/**
 * The answer of one head, with a choice if the model has several for the task.
 * @param {Subject} subject
 * @param {{title: string, needs: string, task: "classify" | "segment" | "forecast"}} kind
 * @param {(send: Send, head: Head) => Promise<Child[]>} answer
 */
export function headCard(subject, { title, needs, task }, answer) {
  /** @param {Model} model */
  const headsOf = (model) => model.heads.filter((head) => head.task === task);
  const heads = headsOf(subject.model);
  if (heads.length === 0) {
    const remedy = `fit ${task} --model SOURCE --train DATA`;
    return lackingCard(subject, { title, needs, remedy, heldBy: (model) => headsOf(model).length > 0 });
  }

  const choice = h("select", { ariaLabel: "Head", onchange: run }, ...heads.map(({ name }) => new Option(name)));
  const card = new Card(title, { signal: subject.signal, control: heads.length > 1 && choice });
  function run() {
    card.run((send) => answer(send, heads[choice.selectedIndex]));
  }
  run();
  return card.element;
}
