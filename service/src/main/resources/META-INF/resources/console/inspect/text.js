/** The panel for texts. */

import { heat, heatScale } from "../draw/pixels.js";
import { extent, stretched } from "../draw/vectors.js";
import { Typed } from "../service/typed.js";
import { Card } from "../ui/card.js";
import { field, h, note, styled } from "../ui/dom.js";
import { counted, percent } from "../ui/format.js";
import { typingForm } from "../ui/typing.js";
import { lackingCard } from "./abilities.js";
import { asking } from "./asking.js";
import { embeddingCard } from "./embedding.js";
import { labelsCard } from "./labels.js";
import { surpriseCard } from "./surprise.js";

/** @import { Generated, Model, Surprise } from "../service/replies.js" */
/** @import { Panel, Subject } from "./view.js" */

const PROMPT_SHOWN = 200;
/** From here on the heat colours are light, and need dark letters. */
const LIGHT = 0.6;

/** They stay when the text or the model changes, which is how those are compared. */
const kept = { candidates: new Typed(""), newTokens: 40 };

/** @type {Panel} */
export const textPanel = {
  accepts: (_, model) => model.modality === "text",
  cards: (subject) => [
    similarityCard(subject),
    embeddingCard(subject),
    surpriseCard(subject, async (surprise) => tinted(surprise), { wide: true }),
    labelsCard(subject),
    generationCard(subject),
  ],
};

/** @param {Subject} subject */
function similarityCard(subject) {
  const looks = { label: "Texts to compare with, one a line", action: "Compare", words: kept.candidates.words };
  const { form } = typingForm(looks, (typed) => {
    kept.candidates = typed;
    run();
  });
  const card = new Card("Similarity", { signal: subject.signal, wide: true, above: form });

  function run() {
    const { lines } = kept.candidates;
    card.run(async (send) => {
      if (lines.length === 0) return [];
      /** @type {number[]} */
      const cosines = await (await send({ ...asking(subject, "similarity"), texts: lines })).json();
      const ranked = lines.map((line, i) => ({ line, cosine: cosines[i] })).sort((a, b) => b.cosine - a.cosine);
      return [h("ol", { className: "bars" }, ...ranked.map(bar)), note("The nearest first, by cosine.")];
    });
  }
  run();
  return card.element;
}

/** @param {{line: string, cosine: number}} candidate */
function bar({ line, cosine }) {
  const item = h("li", {}, h("span", { dir: "auto" }, line), h("span", {}, cosine.toFixed(3)));
  return styled(item, { "--share": percent(Math.max(0, cosine)) });
}

/**
 * The text, each token on the colour of its error. Special tokens have no characters, and are left out.
 * @param {Surprise} surprise
 */
function tinted({ score, map, tokens = [] }) {
  const all = map.flat(2);
  const shown = tokens.map((token, i) => ({ token, error: all[i] })).filter(({ token }) => token);
  const errors = shown.map(({ error }) => error);
  const marks = stretched(errors).map((share, i) =>
    styled(h("span", { title: errors[i].toFixed(3) }, shown[i].token), {
      background: `rgb(${heat(share).join(" ")})`,
      color: share < LIGHT ? "#fff" : "#000",
    }),
  );
  return [
    h("p", { className: "prose tokens", dir: "auto" }, ...marks),
    errors.length > 0 && heatScale(extent(errors)),
    note(`Bright tokens were hardest to predict from the rest. The score is ${score.toFixed(3)}.`),
  ];
}

/** @param {Subject} subject */
function generationCard(subject) {
  const title = "Generation";
  /** @param {Model} model */
  const heldBy = (model) => model.heads.some((head) => head.task === "generate");
  if (!heldBy(subject.model)) {
    return lackingCard(subject, { title, needs: "language head", remedy: "import distilbert/distilgpt2", heldBy });
  }
  const most = h("input", { type: "number", min: "1", valueAsNumber: kept.newTokens, required: true });
  const form = h("form", { className: "row" }, field("New tokens", most), h("button", {}, "Generate"));
  const card = new Card(title, { signal: subject.signal, wide: true, above: form });
  form.onsubmit = (event) => {
    event.preventDefault();
    kept.newTokens = most.valueAsNumber;
    run();
  };

  function run() {
    card.run(async (send) => {
      /** @type {Generated[]} */
      const [generated] = await (await send(asking(subject, "generate", { max_new_tokens: kept.newTokens }))).json();
      const ending = generated.finish_reason === "eos_token" ? "The model ended the text." : "A limit ended the text.";
      return [
        h("p", { className: "prose", dir: "auto" }, lead(subject), h("output", {}, generated.generated_text)),
        note(`${counted(generated.token_ids.length, "token")}, each the likeliest. ${ending}`),
      ];
    });
  }
  run();
  return card.element;
}

/**
 * The prompt, if it is short and the model goes on from it instead of answering it.
 * @param {Subject} subject
 */
function lead({ file, model }) {
  const fits = file instanceof Typed && file.words.length <= PROMPT_SHOWN && !model.predicts_answers;
  return fits && h("span", { className: "soft" }, file.words);
}
