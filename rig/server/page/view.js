// Draws the line's state. Text from users only ever goes into textContent.

/**
 * @typedef {import("./api.js").State} State
 * @typedef {import("./api.js").Slot} Slot
 */

const PLETH_WINDOW_S = 3;

/** @type {Record<string, string>} */
const SYMBOLS = {
  pass: "M10 54 38 82 90 18",
  fail: "M16 16 84 84M84 16 16 84",
  rig: "M50 8 94 90H6ZM50 42V58M50 75V75.1",
  aborted: "M18 18H82V82H18Z",
};

/** @type {Record<string, string>} */
const STEP_MARKS = { running: "▶ ", pass: "✓ ", fail: "✕ ", error: "! ", aborted: "■ " };

/** @type {Record<string, [string, string]>} */
const PHASE_WORDS = {
  idle: ["READY", "Put a board in, and scan it."],
  waiting: ["LOADED", "It starts with the other slots."],
  running: ["TESTING", "Leave the board in place."],
};

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export function find(selector, within = document) {
  const element = within.querySelector(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return /** @type {HTMLElement} */ (element);
}

/**
 * Leaves unchanged text alone, so that a screen reader says it once.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {HTMLElement} list
 * @param {string[]} texts
 * @param {string[]} classes
 */
function setItems(list, texts, classes = []) {
  while (list.children.length > texts.length) list.children[0].remove();
  texts.forEach((text, i) => {
    const item = list.children[i] || list.appendChild(document.createElement("li"));
    setText(item, text);
    item.className = classes[i] || "";
  });
}

/**
 * The latest seconds of a series, scaled to a band 100 high.
 * @param {import("./api.js").Series | undefined} series
 * @param {number} top
 */
function plethPoints(series, top) {
  if (!series || series.time_s.length < 2) return "";
  const times = series.time_s;
  const begin = Math.max(times[0], times[times.length - 1] - PLETH_WINDOW_S);
  const first = times.findIndex((time) => time >= begin);
  const values = series.values.slice(first);
  const low = Math.min(...values);
  const span = Math.max(...values) - low || 1;
  const point = (/** @type {number} */ value, /** @type {number} */ i) =>
    `${(1000 * (times[first + i] - begin)) / PLETH_WINDOW_S},${top + 92 - (76 * (value - low)) / span}`;
  return values.map(point).join(" ");
}

/**
 * @param {HTMLElement} card
 * @param {Slot} slot
 * @param {boolean} isNext
 */
function showSlot(card, slot, isNext) {
  const verdict = slot.verdict;
  // A dry run must not look like a board to send on.
  const look = !verdict ? slot.phase : verdict.rig_at_fault ? "rig" : verdict.dry_run ? "aborted" : verdict.outcome;
  const unused = slot.phase === "idle" && !slot.free;
  const [word, action] = verdict ? [verdict.word, verdict.action] : unused ? ["EMPTY", "Not in this round."] : PHASE_WORDS[slot.phase];
  card.className = `slot ${look}${isNext ? " next" : ""}`;
  setText(find(".name", card), slot.name);
  setText(find(".serial", card), slot.serial);
  setText(find(".note", card), slot.note);
  setText(find(".word", card), word);
  setText(find(".action", card), action);
  setText(find(".diagnosis", card), verdict ? verdict.diagnosis : "");
  find(".symbol", card).setAttribute("d", SYMBOLS[look] || "");
  setItems(find(".failures", card), verdict ? verdict.failures : []);
  setItems(find(".warnings", card), slot.warnings);
  const steps = slot.steps.map((step) => (STEP_MARKS[step.state] || "") + step.name);
  setItems(find(".steps", card), steps, slot.steps.map((step) => step.state));
  ["red", "ir"].forEach((name, band) => {
    const series = slot.pleth.find((candidate) => candidate.name === name);
    find(`polyline.${name}`, card).setAttribute("points", plethPoints(series, 100 * band));
  });
  find(".report", card).hidden = !verdict;
  find(".report", card).setAttribute("href", `/api/v1/runs/${slot.run}/report.html`);
}

/**
 * @param {State} state
 * @param {string | null} target
 */
function instruction(state, target) {
  if (target === null) return "Testing";
  const scan = state.slots.length > 1 ? `Scan the board in slot ${target}` : "Scan the board";
  return state.slots.some((slot) => slot.phase === "waiting") ? `${scan}, or press Enter to start` : scan;
}

/** @param {State["sync"]} sync */
function showSync(sync) {
  const away = sync !== null && sync.problem !== "";
  find("#sync").className = away ? "away" : "";
  find("#sync").title = sync ? sync.problem : "";
  setText(find("#sync"), sync && away ? `Not sending to the server: ${sync.unsent} kept here. Carry on testing.` : "");
}

/**
 * @param {State} state
 * @param {string | null} target the slot that the next scan is for
 */
export function showState(state, target) {
  const cards = find("#slots");
  const template = /** @type {HTMLTemplateElement} */ (find("#slot"));
  while (cards.children.length > state.slots.length) cards.children[0].remove();
  while (cards.children.length < state.slots.length) cards.append(template.content.cloneNode(true));
  state.slots.forEach((slot, i) => showSlot(/** @type {HTMLElement} */ (cards.children[i]), slot, slot.name === target));
  cards.hidden = false;
  find("#offline").hidden = true;

  const prompt = state.prompts[0];
  find("#prompt").hidden = !prompt;
  if (prompt) setText(find("#prompt-text"), (prompt.slot ? `Slot ${prompt.slot}: ` : "") + prompt.text);
  document.title = `${state.simulated ? "SIMULATED: " : ""}${state.station}`;
  find("#simulated").hidden = !state.simulated;
  find("#slot-keys").hidden = state.slots.length < 2;
  setText(find("#station"), state.station);
  setText(find("#plan"), state.plan);
  setText(find("#instruction"), instruction(state, target));
  setText(find("#counts"), `Passed ${state.passed} · Failed ${state.failed} · Rig faults ${state.errors}`);
  showSync(state.sync);
}

/**
 * Hides the slots, as a verdict that may be out of date must not be acted on.
 * @param {string} reason
 */
export function showOffline(reason) {
  find("#slots").hidden = true;
  find("#prompt").hidden = true;
  find("#offline").hidden = false;
  setText(find("#offline-text"), reason);
  setText(find("#instruction"), "Wait");
}

/** @param {string} reason empty to clear it */
export function showRefusal(reason) {
  find("#refusal").hidden = reason === "";
  setText(find("#refusal"), reason);
}
