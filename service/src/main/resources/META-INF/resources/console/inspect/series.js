/** The panel for time series. The service reads the file, so the plots show what the model saw. */

import { plot } from "../draw/lines.js";
import { heat, heatScale, paint } from "../draw/pixels.js";
import { extent, stretched } from "../draw/vectors.js";
import { Card } from "../ui/card.js";
import { h, note } from "../ui/dom.js";
import { counted } from "../ui/format.js";
import { headCard } from "./abilities.js";
import { asking } from "./asking.js";
import { embeddingCard } from "./embedding.js";
import { labelsCard } from "./labels.js";

/** @import { Steps } from "../draw/lines.js" */
/** @import { Send } from "../ui/card.js" */
/** @import { Panel, Subject } from "./view.js" */

/** How much of the past a forecast is shown after, in its own lengths. */
const PAST_SHOWN = 4;
/** A canvas cannot be much wider, and a screen is not. */
const MOST_COLUMNS = 1000;

/** @type {Panel} */
export const seriesPanel = {
  accepts: (_, model) => model.modality === "series",
  cards(subject) {
    const forecast = forecastCard(subject);
    forecast.classList.toggle("wide", !forecast.classList.contains("lacking"));
    return [forecast, stepsCard(subject), embeddingCard(subject), labelsCard(subject)];
  },
};

/**
 * @param {Send} send
 * @param {Subject} subject
 * @returns {Promise<{channels: string[], series: Steps}>}
 */
async function read(send, subject) {
  return (await (await send(asking(subject, "series"))).json())[0];
}

/** @param {Subject} subject */
function forecastCard(subject) {
  return headCard(subject, { title: "Forecast", needs: "forecaster", task: "forecast" }, async (send, head) => {
    const { channels, series } = await read(send, subject);
    /** @type {Steps[]} */
    const [future] = await (await send(asking(subject, "forecast", { head: head.name }))).json();
    const past = series.slice(-Math.max(100, PAST_SHOWN * future.length));
    return [
      plot(channels, past, future),
      note(`The last ${counted(past.length, "step")}, and in blue the next ${future.length}.`),
    ];
  });
}

/**
 * The whole series comes first, since the surprise of a long one takes a while.
 * @param {Subject} subject
 */
function stepsCard(subject) {
  const card = new Card("Surprise", { signal: subject.signal, wide: true });
  card.run(async (send) => {
    const { channels, series } = await read(send, subject);
    const lines = plot(channels, series);
    card.show(lines);
    /** @type {{map: number[]}[]} */
    const [{ map }] = await (await send(asking(subject, "surprise"))).json();
    const range = extent(map);
    const columns = peaks(map);
    return [
      lines,
      paint(h("canvas", { className: "strip" }), columns.length, stretched(columns, range).map(heat)),
      heatScale(range),
      note(
        `Of ${counted(map.length, "step")}, the model least expected those from step ${map.indexOf(range[1]) + 1} on.`,
      ),
    ];
  });
  return card.element;
}

/**
 * The highest value under each column, so that a short alarm in a long series still shows.
 * @param {number[]} map
 */
function peaks(map) {
  const columns = Math.min(map.length, MOST_COLUMNS);
  const edge = (/** @type {number} */ column) => Math.floor((column * map.length) / columns);
  return Array.from({ length: columns }, (_, column) => extent(map.slice(edge(column), edge(column + 1)))[1]);
}
