import { paint } from "../draw/pixels.js";
import { crop, opacitySlider, stage } from "../draw/stage.js";
import { cosine, extent, principalComponents, stretched } from "../draw/vectors.js";
import { npyVectors } from "../service/replies.js";
import { Card } from "../ui/card.js";
import { h, note, styled } from "../ui/dom.js";

/** @import { Model } from "../service/replies.js" */
/** @import { Picture } from "./image.js" */
/** @import { Subject } from "./view.js" */

/** @type {Record<string, [down: number, across: number] | undefined>} */
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const DARKEST = 230;

/**
 * The patches' features as colours, beside the patches that resemble a chosen one.
 * @param {Subject} subject
 * @param {Promise<Picture>} picture
 */
export function patchesCard({ file, model, signal }, picture) {
  const card = new Card("Patch features", { signal, wide: true });
  card.run(async (send) => {
    const response = await send({
      path: ["embed_all"],
      query: { model: model.name },
      file,
      binary: { type: "application/x-npy", saveAs: "tokens.npy" },
    });
    const [rows, columns] = model.grid.slice(-2);
    // The last tokens: after any class token and, in a video model, of one step of time.
    const patches = (await npyVectors(response, model.dimension)).slice(-rows * columns);
    return [figures(model, patches, await picture)];
  });
  return card.element;
}

/**
 * @param {Model} model
 * @param {Float32Array[]} patches
 * @param {Picture} picture
 */
function figures(model, patches, { aspect, image }) {
  const [rows, columns] = model.grid.slice(-2);
  const channels = principalComponents(patches, 3).map(({ scores }) => stretched(scores));
  const colours = paint(
    h("canvas"),
    columns,
    patches.map((_, i) => channels.map((channel) => 255 * channel[i])),
  );
  const veil = h("canvas");
  const marker = styled(h("div", { className: "marker" }), { width: `${100 / columns}%`, height: `${100 / rows}%` });
  const place = h("p", { className: "soft", role: "status" });
  let [row, column] = [0, 0];

  /**
   * @param {number} toRow
   * @param {number} toColumn
   */
  function choose(toRow, toColumn) {
    row = Math.max(0, Math.min(rows - 1, Math.floor(toRow)));
    column = Math.max(0, Math.min(columns - 1, Math.floor(toColumn)));
    const chosen = row * columns + column;
    const cosines = patches.map((patch) => cosine(patch, patches[chosen]));
    // The patch's perfect likeness to itself would leave all others dim.
    const likeness = stretched(cosines, extent(cosines.toSpliced(chosen, 1))).with(chosen, 1);
    paint(
      veil,
      columns,
      likeness.map((share) => [0, 0, 0, DARKEST * (1 - share * share)]),
    );
    styled(marker, { left: `${(100 * column) / columns}%`, top: `${(100 * row) / rows}%` });
    place.textContent = `Lit patches resemble the one in row ${row + 1}, column ${column + 1}.`;
  }

  /**
   * @param {string} name
   * @param {HTMLElement[]} layers
   */
  function chooser(name, ...layers) {
    const area = crop(model, aspect, ...layers);
    Object.assign(area, { tabIndex: 0, role: "application", ariaLabel: `${name}. The arrow keys choose a patch.` });
    area.onclick = ({ clientX, clientY }) => {
      const { left, top, width, height } = area.getBoundingClientRect();
      choose((rows * (clientY - top)) / height, (columns * (clientX - left)) / width);
    };
    area.onkeydown = (event) => {
      const move = MOVES[event.key];
      if (!move) return;
      event.preventDefault();
      choose(row + move[0], column + move[1]);
    };
    return stage(aspect, image(), area);
  }

  choose(rows / 2, columns / 2);
  return h(
    "div",
    { className: "pair" },
    h(
      "figure",
      { className: "stack" },
      chooser("Features as colours", colours),
      opacitySlider(colours, 0.85),
      note("Three principal components as red, green and blue. Like colours mean like features."),
    ),
    h(
      "figure",
      { className: "stack" },
      chooser("Similar patches", veil, marker),
      place,
      note("Click another patch, or use the arrow keys."),
    ),
  );
}
