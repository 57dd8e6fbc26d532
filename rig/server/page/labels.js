// The lot, the operator and the station's own fields. Each shows the server's value unless it is being edited.
import { find, setText } from "./view.js";

/** @typedef {import("./api.js").State} State */

/** @type {Map<HTMLInputElement, string>} */
const serverValues = new Map();
/**
 * Those that hold what the server has not been told.
 * @type {Set<HTMLInputElement>}
 */
const edited = new Set();

/**
 * @param {EventTarget | null} target
 * @returns {HTMLInputElement | null}
 */
export function asLabel(target) {
  return target instanceof HTMLInputElement && target.closest("header") ? target : null;
}

/** @param {HTMLInputElement} input */
export function captionOf(input) {
  return ((input.parentElement && input.parentElement.textContent) || "").trim();
}

/**
 * The body that gives a label this value.
 * @param {HTMLInputElement} input
 * @param {string} value
 */
export function labelBody(input, value) {
  return input.name ? { fields: { [input.name]: value } } : { [input.id]: value };
}

/**
 * Puts the server's value back, and returns what stood there if it had been edited.
 * @param {HTMLInputElement} input
 */
export function takeEdit(input) {
  const value = edited.delete(input) ? input.value : null;
  input.value = serverValues.get(input) || "";
  return value;
}

/**
 * @param {Element} element
 * @param {string} value
 */
function follow(element, value) {
  const input = /** @type {HTMLInputElement} */ (element);
  serverValues.set(input, value);
  if (!edited.has(input) && input.value !== value) input.value = value;
}

/** @param {State} state */
export function showLabels(state) {
  const own = find("#fields");
  while (own.children.length > state.fields.length) own.children[0].remove();
  state.fields.forEach((field, i) => {
    const label = own.children[i] || own.appendChild(document.createElement("label"));
    if (label.children.length === 0) label.append(document.createElement("span"), " ", document.createElement("input"));
    setText(label.children[0], field.label);
    Object.assign(label.children[1], { name: field.name, required: field.required, maxLength: 100, autocomplete: "off" });
    follow(label.children[1], field.value);
  });
  follow(find("#lot"), state.lot);
  follow(find("#operator"), state.operator);
  find("#operator").toggleAttribute("disabled", state.badges);
  find("#sign-out").hidden = !state.badges || state.operator === "";
}

document.addEventListener("input", (event) => {
  const input = asLabel(event.target);
  if (input) edited.add(input);
});
