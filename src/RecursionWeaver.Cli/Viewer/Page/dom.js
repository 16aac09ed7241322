/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @returns {T}
 */
function byId(id) {
  return /** @type {T} */ (document.getElementById(id));
}

/**
 * Recorded text only ever becomes a text node.
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
function element(tag, className, ...children) {
  const created = document.createElement(tag);
  created.className = className;
  created.append(...children);
  return created;
}

/**
 * @param {string} className
 * @param {() => void} onClick
 * @param {...(Node | string)} children
 */
function button(className, onClick, ...children) {
  const created = element("button", className, ...children);
  created.addEventListener("click", onClick);
  return created;
}

/**
 * Buttons of which one is pressed.
 * @param {string[]} ids
 * @param {(place: number) => void} onChange
 */
function connectChoice(ids, onChange) {
  ids.forEach((id, place) =>
    byId(id).addEventListener("click", () => {
      for (const other of ids) byId(other).setAttribute("aria-pressed", String(other === id));
      onChange(place);
    }),
  );
}

/** A quoted text or character, or a run of letters that are written from right to left. */
const OWN_DIRECTION =
  /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)'|[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+(?: +[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+)*)/;

/**
 * Gives each value its own text direction. Otherwise two that are written from right to left would change places.
 * @param {string} text
 * @returns {(Node | string)[]}
 */
function isolated(text) {
  return text.split(OWN_DIRECTION).map((part, place) => (place % 2 === 1 ? element("bdi", "", part) : part));
}

/**
 * The same, for a canvas, a drawing or a tooltip.
 * @param {string} text
 */
function isolatedText(text) {
  return text
    .split(OWN_DIRECTION)
    .map((part, place) => (place % 2 === 1 ? `\u2068${part}\u2069` : part))
    .join("");
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function shape(tag, attributes, ...children) {
  const created = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, String(value));
  created.append(...children);
  return created;
}

/**
 * The last part of a path from any operating system, and the line.
 * @param {string} file
 * @param {number | undefined} line
 */
function position(file, line) {
  return `${file.split(/[/\\]/).at(-1)}${line ? `:${line}` : ""}`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number} tenthsOfMicroseconds Negative for a call that was not timed. */
function timeText(tenthsOfMicroseconds) {
  const micro = tenthsOfMicroseconds / 10;
  if (micro < 0) return "";
  if (micro < 1000) return `${micro.toFixed(1)} µs`;
  return micro < 1e6 ? `${(micro / 1e3).toFixed(1)} ms` : `${(micro / 1e6).toFixed(2)} s`;
}

/**
 * @param {string} text
 * @param {number} length
 */
function shortened(text, length) {
  return text.length <= length ? text : `${text.slice(0, length - 1)}…`;
}

function isDark() {
  const chosen = document.documentElement.dataset.theme;
  return chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
}

/**
 * Neighbouring numbers get distant hues. Red is kept for failures.
 * @param {number} index
 */
function hueOf(index) {
  return 40 + ((170 + index * 107) % 280);
}
