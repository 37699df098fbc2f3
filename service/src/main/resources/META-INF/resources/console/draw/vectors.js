/** The little linear algebra that drawing embeddings needs. */

/** @typedef {Float32Array | number[]} Vector */

const MAX_ITERATIONS = 100;
const SETTLED = 1 - 1e-7;

/**
 * @param {Vector} a
 * @param {Vector} b
 */
export function cosine(a, b) {
  return dot(a, b) / (Math.sqrt(dot(a, a) * dot(b, b)) || 1);
}

/**
 * The least and the greatest value.
 * @param {number[]} values
 */
export function extent(values) {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/**
 * Stretches values to run from 0 to 1. If all are equal, they are 0.5.
 * @param {number[]} values
 * @param {number[]} [range] What counts as 0 and as 1.
 */
export function stretched(values, [low, high] = extent(values)) {
  return values.map((value) => (high > low ? (value - low) / (high - low) : 0.5));
}

/**
 * The first principal components, each found by power iteration and then taken out of the data.
 * @param {Vector[]} vectors
 * @param {number} count
 * @returns {{scores: number[], share: number}[]} Each vector's place along a component, and its share of the variance.
 */
export function principalComponents(vectors, count) {
  const mean = weightedSum(
    vectors,
    vectors.map(() => 1 / vectors.length),
  );
  const rows = vectors.map((vector) => mean.map((centre, i) => vector[i] - centre));
  const total = rows.reduce((sum, row) => sum + dot(row, row), 0);
  return Array.from({ length: count }, () => {
    const axis = longestAxis(rows);
    const scores = rows.map((row) => dot(row, axis));
    rows.forEach((row, i) => addScaled(row, axis, -scores[i]));
    const share = dot(scores, scores) / total;
    // Stretched, mere rounding errors would look like structure.
    return share > 1e-9 ? { scores, share } : { scores: scores.fill(0), share: 0 };
  });
}

/** @param {Float32Array[]} rows */
function longestAxis(rows) {
  // A fixed start gives the same colours for the same picture.
  let axis = unit(rows[0].map((_, i) => Math.sin(1 + i * i)));
  for (let i = 0, agreement = 0; i < MAX_ITERATIONS && agreement < SETTLED; i++) {
    const next = unit(
      weightedSum(
        rows,
        rows.map((row) => dot(row, axis)),
      ),
    );
    agreement = dot(next, axis);
    axis = next;
  }
  return axis;
}

/**
 * @param {Vector[]} vectors
 * @param {number[]} weights
 */
function weightedSum(vectors, weights) {
  const sum = new Float32Array(vectors[0].length);
  vectors.forEach((vector, i) => addScaled(sum, vector, weights[i]));
  return sum;
}

/** @param {Float32Array} vector */
function unit(vector) {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/**
 * @param {Float32Array} target
 * @param {Vector} vector
 * @param {number} scale
 */
function addScaled(target, vector, scale) {
  for (let i = 0; i < target.length; i++) target[i] += scale * vector[i];
}

/**
 * @param {Vector} a
 * @param {Vector} b
 */
function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
