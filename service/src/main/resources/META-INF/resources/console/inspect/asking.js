import { seesPictures } from "../service/replies.js";

/** @import { Request } from "../service/request.js" */
/** @import { Subject } from "./view.js" */

/**
 * A request about the subject. What is too long for the model is cut, and the card then says so.
 * @param {Subject} subject
 * @param {string} route
 * @param {Request["query"]} [options]
 * @returns {Request}
 */
export function asking({ file, model }, route, options) {
  const query = { model: model.name, ...(!seesPictures(model) && { truncate: "true" }), ...options };
  return { path: [route], query, file };
}
