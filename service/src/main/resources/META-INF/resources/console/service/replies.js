/** The service's replies, as `openapi.yaml` describes them. */

/**
 * @typedef {object} Model
 * @property {string} name
 * @property {string} description
 * @property {string} modality
 * @property {number} dimension
 * @property {number} parameters
 * @property {number[]} input_shape Channels, any frames, height and width.
 * @property {number} [short_side] Absent when pictures are stretched, not cropped.
 * @property {number[]} grid Any steps of time, rows and columns.
 * @property {boolean} surprise
 * @property {boolean} predicts_answers
 * @property {string} fingerprint
 * @property {Head[]} heads
 * @property {string} precision
 * @property {string} device
 * @property {string} licence
 * @property {Record<string, number>} scores
 */

/** @typedef {{name: string, task: string, labels: string[], colours?: string[]}} Head */
/** @typedef {{label: string, score: number}} Label */
/** @typedef {{score: number, map: number[] | number[][] | number[][][], times?: number[], tokens?: string[]}} Surprise */
/** @typedef {{generated_text: string, finish_reason: string, token_ids: number[]}} Generated */
/** @typedef {{name: string, count?: number, model?: string, fingerprint?: string, thumbnails?: boolean, error?: string}} Collection */
/** @typedef {{id: string, metadata: Record<string, unknown>, thumbnail?: boolean, score?: number}} Item */
/** @typedef {{items: (Item & {vector: number[]})[], next?: string}} Page */

/**
 * Every other modality is written as text.
 * @param {Model} model
 */
export const seesPictures = (model) => model.modality === "image" || model.modality === "video";

/**
 * Reads a float32 `.npy` reply as its innermost vectors.
 * @param {Response} response
 * @param {number} dimension
 */
export async function npyVectors(response, dimension) {
  const bytes = await response.arrayBuffer();
  const headerLength = new DataView(bytes).getUint16(8, true);
  const values = new Float32Array(bytes, 10 + headerLength);
  return Array.from({ length: values.length / dimension }, (_, i) =>
    values.subarray(i * dimension, (i + 1) * dimension),
  );
}
