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
 * Two buttons, of which one is pressed.
 * @param {string} first
 * @param {string} second
 * @param {(isSecond: boolean) => void} onChange
 */
function connectPair(first, second, onChange) {
  for (const id of [first, second]) {
    byId(id).addEventListener("click", () => {
      for (const other of [first, second]) byId(other).setAttribute("aria-pressed", String(other === id));
      onChange(id === second);
    });
  }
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
