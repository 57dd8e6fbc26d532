// The operator's keys, and the loop that follows the line. The server holds all state, so a reload loses nothing.
import { call, keepToken, Refused } from "./api.js";
import { find, showOffline, showRefusal, showState } from "./view.js";

const POLL_MS = 150;
// A scanner that ends with CR LF presses Enter twice, which must not start a round or confirm a prompt.
const BOUNCE_MS = 400;

const [serial, lot, operator] = ["#serial", "#lot", "#operator"].map((id) => /** @type {HTMLInputElement} */ (find(id)));

/** @type {import("./api.js").State | null} */
let state = null;
/** @type {string | null} */
let chosenSlot = null;
/** The run that each slot showed when a scan for it was refused. @type {Map<string, string>} */
const outdated = new Map();
let lastEnterMs = -Infinity;
let filledIn = false;

function freeSlots() {
  return state ? state.slots.filter((slot) => slot.free).map((slot) => slot.name) : [];
}

function targetSlot() {
  if (chosenSlot !== null && freeSlots().includes(chosenSlot)) return chosenSlot;
  return state ? state.next_slot : null;
}

function draw() {
  if (!state) return;
  // After a refused scan a new board is in the slot, and the last one's PASS must not seem to be its own.
  const blank = { phase: "idle", serial: "", note: "", verdict: null, steps: [], pleth: [] };
  const slots = state.slots.map((slot) => (slot.verdict && outdated.get(slot.name) === slot.run ? { ...slot, ...blank } : slot));
  showState({ ...state, slots }, targetSlot());
}

/** @param {import("./api.js").State | null} latest */
function accept(latest) {
  state = latest;
  if (latest && !filledIn) {
    lot.value = latest.lot;
    operator.value = latest.operator;
    filledIn = true;
  }
  draw();
}

async function follow() {
  try {
    accept(await call("state"));
  } catch (error) {
    accept(null);
    showOffline(error instanceof Refused ? error.message : "The station's program does not answer. Call a technician.");
  }
  setTimeout(follow, POLL_MS);
}

/**
 * @param {string} route
 * @param {object} body
 */
async function send(route, body) {
  showRefusal("");
  try {
    await call(route, body);
  } catch (error) {
    showRefusal(error instanceof Refused ? `Refused: ${error.message}` : "The station did not answer. Try again.");
  }
}

/** @param {string} text */
function scan(text) {
  const target = targetSlot();
  const shown = state && state.slots.find((slot) => slot.name === target);
  if (shown) outdated.set(shown.name, shown.run);
  // Only a slot that the operator chose is named: a quick second scan may come before the page has caught up.
  const slot = chosenSlot !== null && chosenSlot === target ? { slot: chosenSlot } : {};
  chosenSlot = null;
  draw();
  send("runs", { serial: text, ...slot, ...(filledIn ? { lot: lot.value, operator: operator.value } : {}) });
}

/** @param {KeyboardEvent} event */
function pressEnter(event) {
  const text = serial.value.trim();
  const bounced = event.repeat || event.timeStamp - lastEnterMs < BOUNCE_MS;
  serial.value = "";
  if (text === "" && bounced) return;
  lastEnterMs = event.timeStamp;
  if (text !== "") {
    scan(text);
  } else if (state && state.prompts.length > 0) {
    send("confirm", { prompt: state.prompts[0].id });
  } else if (state && state.slots.some((slot) => slot.phase === "waiting")) {
    send("start", {});
  }
}

/** @param {number} step */
function chooseSlot(step) {
  const free = freeSlots();
  const target = targetSlot();
  if (target !== null) chosenSlot = free[(free.indexOf(target) + step + free.length) % free.length];
  draw();
}

document.addEventListener("keydown", (event) => {
  const inField = event.target === lot || event.target === operator;
  if (event.key === "Escape") {
    serial.value = "";
    serial.focus();
    send("abort", {});
  } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    event.preventDefault();
    chooseSlot(event.key === "ArrowDown" ? 1 : -1);
  } else if (event.key === "Enter" && !(event.target instanceof HTMLAnchorElement)) {
    serial.focus();
    if (!inField) pressEnter(event);
  } else if (event.key.length === 1 && !inField && !event.ctrlKey && !event.metaKey) {
    // A scanner types wherever the focus is.
    serial.focus();
  }
});

window.addEventListener("hashchange", keepToken);
keepToken();
follow();
