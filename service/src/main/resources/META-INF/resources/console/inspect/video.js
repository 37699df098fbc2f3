/** The panel for clips: a player beside the labels, and a timeline of surprise that follows it. */

import { contextOf, heat, heatScale, paint } from "../draw/pixels.js";
import { crop, stage } from "../draw/stage.js";
import { extent, stretched } from "../draw/vectors.js";
import { h, note, styled } from "../ui/dom.js";
import { embeddingCard } from "./embedding.js";
import { labelsCard } from "./labels.js";
import { surpriseCard } from "./surprise.js";

/** @import { Model, Surprise } from "../service/replies.js" */
/** @import { Panel, Subject } from "./view.js" */

/** For systems that do not know these types. */
const EXTENSIONS = /\.(avi|flv|m2ts|m4v|mkv|mov|mp4|mpe?g|mts|ogv|ts|webm|wmv)$/i;
const FRAME_WIDTH = 480;
/** The timeline's resolution. */
const PLOT = { width: 1200, height: 160 };

/** @type {Panel} */
export const videoPanel = {
  accepts: (file) => file.type.startsWith("video/") || EXTENSIONS.test(file.name),
  cards(subject) {
    const { card, playable } = player(subject);
    return [
      card,
      labelsCard(subject),
      surpriseCard(subject, async (surprise) => overTime(subject.model, surprise, await playable), { wide: true }),
      embeddingCard(subject),
    ];
  },
};

/** @param {Subject} subject */
function player({ url, signal }) {
  const autoplay = !matchMedia("(prefers-reduced-motion)").matches;
  const video = h("video", { src: url, controls: true, muted: true, loop: true, playsInline: true, autoplay });
  signal.addEventListener("abort", () => {
    video.removeAttribute("src");
    video.load();
  });
  /** @type {Promise<HTMLVideoElement | undefined>} */
  const playable = new Promise((resolve) => {
    // With a codec that it lacks, a browser may load the sound alone.
    video.onloadedmetadata = () => resolve(video.videoWidth > 0 ? video : undefined);
    video.onerror = () => resolve(undefined);
  });
  playable.then(
    (ready) => ready ?? video.replaceWith(note("This browser cannot play the file. The service may still read it.")),
  );
  const card = h("section", { className: "card stack wide", ariaLabel: "Clip" }, h("h2", {}, "Clip"), video);
  return { card, playable };
}

/**
 * @param {Model} model
 * @param {Surprise} surprise
 * @param {HTMLVideoElement | undefined} video
 */
function overTime(model, { score, map, times = [0] }, video) {
  const [rows, columns] = model.grid.slice(-2);
  const errors = map.flat(2);
  const range = extent(errors);
  const steps = times.map((_, i) => errors.slice(i * rows * columns, (i + 1) * rows * columns));
  const means = steps.map((step) => step.reduce((sum, error) => sum + error) / step.length);
  const [calmest, highest] = extent(means);
  const peak = means.indexOf(highest);

  const aspect = video ? video.videoWidth / video.videoHeight : 1;
  const frame = h("canvas", { width: FRAME_WIDTH, height: Math.ceil(FRAME_WIDTH / aspect) });
  const layer = styled(h("canvas"), { opacity: video ? 0.55 : 1 });
  const cursor = h("input", { type: "range", max: String(times.length - 1), ariaLabel: "Surprise over time" });
  const readout = note();

  /** @param {number} step */
  function show(step) {
    paint(layer, columns, stretched(steps[step], range).map(heat));
    cursor.valueAsNumber = step;
    readout.textContent = cursor.ariaValueText = `${means[step].toFixed(3)} at ${times[step].toFixed(2)} s`;
  }

  /** @param {number} step */
  function seek(step) {
    show(step);
    if (!video) return;
    video.pause();
    // A little past the start, which rounding could otherwise leave in the step before.
    video.currentTime = times[step] + 0.001;
  }

  /** @param {HTMLVideoElement} playing */
  function follow(playing) {
    contextOf(frame).drawImage(playing, 0, 0, frame.width, frame.height);
    show(
      Math.max(
        0,
        times.findLastIndex((time) => time <= playing.currentTime),
      ),
    );
  }

  cursor.oninput = () => seek(cursor.valueAsNumber);
  show(0);
  if (video) {
    video.ontimeupdate = video.onloadeddata = () => follow(video);
    follow(video);
  }
  const timeline = styled(h("div", { className: "timeline" }, bars(means), cursor), { "--steps": times.length });
  const toPeak = h("button", { onclick: () => seek(peak) }, `Go to the peak, at ${times[peak].toFixed(2)} s`);
  return [
    h(
      "div",
      { className: "over-time" },
      h("div", { className: "stack" }, timeline, h("div", { className: "row" }, toPeak, readout)),
      h("div", { className: "stack" }, stage(aspect, frame, crop(model, aspect, layer)), heatScale(range)),
    ),
    note(
      "Tall steps and bright patches were hardest to predict. ",
      `The steps run from ${calmest.toFixed(3)} to ${highest.toFixed(3)}, and the score is ${score.toFixed(3)}.`,
    ),
  ];
}

/**
 * One bar for each step. Errors differ by a few percent, so the bars span their range instead of rising from zero.
 * @param {number[]} values
 */
function bars(values) {
  const canvas = h("canvas", PLOT);
  const context = contextOf(canvas);
  const width = PLOT.width / values.length;
  stretched(values).forEach((share, i) => {
    // The middle of the ramp shows on both light and dark.
    context.fillStyle = `rgb(${heat(0.35 + 0.4 * share).join()})`;
    context.fillRect(
      i * width,
      PLOT.height,
      width > 6 ? width - 2 : Math.ceil(width),
      -(0.1 + 0.85 * share) * PLOT.height,
    );
  });
  return canvas;
}
