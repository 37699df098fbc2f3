/** One description of a request gives both what is sent and the curl line, so the two cannot differ. */

import { Typed } from "./typed.js";

/** @typedef {{file: File, path: string, name: string}} Part A file, where curl finds it, and the name it is sent under. */

/**
 * @typedef {object} Request
 * @property {string[]} path Its segments, not yet encoded.
 * @property {Record<string, string | number>} [query]
 * @property {"PUT"} [method] Otherwise POST with a body, and GET without.
 * @property {File} [file] The body.
 * @property {string[]} [texts] Further inputs, after the file.
 * @property {string} [filePath] Where curl finds the file, if not under its name.
 * @property {Part[]} [parts] A multipart body. Their paths hold no quote or backslash.
 * @property {object} [json] The body.
 * @property {{type: string, saveAs: string}} [binary] For a reply that is not JSON.
 */

/** Relative to this file, so that a proxy may serve everything under a prefix. */
export const ROOT = new URL("../../", import.meta.url);

/** @param {Request} request */
export function urlOf({ path, query = {} }) {
  const url = new URL(path.map(encodeURIComponent).join("/"), ROOT);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
  return url.href;
}

/**
 * @param {Request} request
 * @param {string | null} key
 * @returns {RequestInit}
 */
export function fetchOptions(request, key) {
  const { method, file, parts, json, binary } = request;
  const inputs = fields(request);
  const body = inputs ? form(inputs) : (file ?? (parts && form(parts)) ?? (json && JSON.stringify(json)));
  return {
    method: method ?? (body ? "POST" : "GET"),
    body,
    headers: {
      ...(key && { Authorization: `Bearer ${key}` }),
      ...(json && { "Content-Type": "application/json" }),
      ...(binary && { Accept: binary.type }),
    },
  };
}

/**
 * A line for a POSIX shell. It names the key by a variable, since lines get pasted into chats.
 * @param {Request} request
 * @param {boolean} withKey
 */
export function curlLine(request, withKey) {
  const { method, file, filePath, parts = [], json, binary } = request;
  return [
    "curl",
    method && `-X ${method}`,
    withKey && '-H "Authorization: Bearer $JEPA4J_API_KEY"',
    ...(fields(request) ?? []).map(({ file, path }) =>
      file instanceof Typed
        ? `--form-string ${quoted(`file=${file.words}`)}`
        : `-F ${quoted(`file=@"./${path.replace(/["\\]/g, "\\$&")}"`)}`,
    ),
    // Without "./", a file called "-" would mean standard input.
    file && !fields(request) && `--data-binary ${quoted(`@./${filePath ?? file.name}`)}`,
    ...parts.map(({ path, name }) => `-F ${quoted(`file=@"./${path}";filename="${name}"`)}`),
    json && `-H 'Content-Type: application/json' --data-raw ${quoted(JSON.stringify(json))}`,
    binary && `-H 'Accept: ${binary.type}' -o ${binary.saveAs}`,
    quoted(urlOf(request)),
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * Typed text goes in a form, since as a body it could be taken for the request's JSON.
 * @param {Request} request
 * @returns {Part[] | undefined}
 */
function fields({ file, texts }) {
  if (!file || !(texts || file instanceof Typed || file.type === "application/json")) return undefined;
  const files = [file, ...(texts ?? []).map((text) => new Typed(text))];
  return files.map((file) => ({ file, path: file.name, name: file.name }));
}

/** @param {Part[]} parts */
function form(parts) {
  const data = new FormData();
  for (const { file, name } of parts) data.append("file", file, name);
  return data;
}

/** @param {string} word */
function quoted(word) {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
