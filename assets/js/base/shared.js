// What Python needs too: assets/shared.json. The markup carries it, which saves a request.

import { $ } from "./dom.js";

/** @type {typeof import("../../shared.json") | undefined} */
let content;

/** @returns {typeof import("../../shared.json")} */
export const shared = () => (content ??= JSON.parse($("#shared").text));
