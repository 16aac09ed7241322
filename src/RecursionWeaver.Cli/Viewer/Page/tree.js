const ROW_HEIGHT = 22;
const INDENT = 14;
/** Indentation takes at most this share of a row. */
const MOST_INDENTED = 0.3;
/** Browsers cannot scroll much further than this, so a longer list scrolls faster instead. */
const TALLEST_SCROLL = 8e6;

/** The call tree. Only the rows in sight exist as elements. */
class TreeView {
  /**
   * @param {Trace} trace
   * @param {Focus} focus
   */
  constructor(trace, focus) {
    this.trace = trace;
    this.focus = focus;
    this.rows = new Rows(trace, focus);
    this.box = byId("tree");
    this.box.addEventListener("scroll", () => this.paint());
    new ResizeObserver(() => (focus.call >= 0 && !this.box.hidden ? this.showChosen() : this.paint())).observe(
      this.box,
    );
    focus.addEventListener("choose", () => this.showChosen());
    focus.addEventListener("repaint", () => this.refresh());
    this.refresh();
  }

  get rowsInSight() {
    return Math.max(1, Math.floor(this.box.clientHeight / ROW_HEIGHT));
  }

  get pixelsPerRow() {
    return Math.min(ROW_HEIGHT, TALLEST_SCROLL / this.rows.count);
  }

  refresh() {
    this.rows.rebuild();
    this.paint();
  }

  showChosen() {
    const { call } = this.focus;
    if (this.rows.rowOf(call) < 0) this.rows.reveal(call);
    this.resize();
    const [row, first] = [this.rows.rowOf(call), Math.round(this.box.scrollTop / this.pixelsPerRow)];
    const beyond = row < first ? row - first : Math.max(0, row - first - this.rowsInSight + 1);
    const wanted = Math.abs(beyond) > 1 ? row - (this.rowsInSight >> 1) : first + beyond;
    this.box.scrollTop = wanted * this.pixelsPerRow;
    this.paint();
  }

  /** @param {number} distance In rows. Folds are stepped over. */
  move(distance) {
    const { rows } = this;
    let row = Math.max(0, Math.min(rows.count - 1, rows.rowOf(this.focus.call) + distance));
    while (rows.folds.has(row)) row += distance > 0 ? 1 : -1;
    this.focus.choose(rows.calls[row]);
  }

  /** @param {boolean} open Where there is nothing to open or close, goes to the child or the parent. */
  setOpen(open) {
    const { call } = this.focus;
    const hasChildren = this.trace.height[call] > 0;
    if (hasChildren && Boolean(this.rows.isOpen[call]) !== open) this.toggle(call);
    else if (open && hasChildren) this.focus.choose(call + 1);
    else if (!open && this.trace.parent[call] >= 0) this.focus.choose(this.trace.parent[call]);
  }

  /** @param {number} call */
  toggle(call) {
    this.rows.isOpen[call] ^= 1;
    this.refresh();
    if (call === this.focus.call) this.showChosen();
  }

  resize() {
    const below = Math.max(0, this.rows.count - this.rowsInSight) * this.pixelsPerRow;
    byId("spacer").style.height = below > 0 ? `${this.box.clientHeight + below}px` : "0";
  }

  paint() {
    this.resize();
    const first = Math.round(this.box.scrollTop / this.pixelsPerRow);
    const length = Math.max(0, Math.min(this.rows.count - first, this.rowsInSight));
    const levels = this.rows.levels.subarray(first, first + length);

    // Deep rows are indented from the shallowest in sight, and more narrowly if that is not enough.
    const room = MOST_INDENTED * this.box.clientWidth;
    const [least, most] = [Math.min(...levels), Math.max(...levels)];
    const base = most * INDENT > room ? least : 0;
    const step = Math.min(INDENT, room / Math.max(1, most - base));
    const rows = Array.from(levels, (level, offset) =>
      this.rowElement(first + offset, (level - base) * step, base > 0 || step < INDENT),
    );
    byId("rows").classList.toggle("narrowed", step < INDENT);
    byId("rows").replaceChildren(...rows);
  }

  /**
   * @param {number} row
   * @param {number} pixels Its indentation.
   * @param {boolean} showDepth
   */
  rowElement(row, pixels, showDepth) {
    const level = this.rows.levels[row];
    const indent = element("span", "indent");
    indent.style.width = `${pixels}px`;
    const line = element("div", "row", indent);
    line.setAttribute("role", "treeitem");
    line.setAttribute("aria-level", String(level + 1));
    if (this.rows.folds.has(row)) this.fillFold(line, row);
    else this.fillCall(line, this.rows.calls[row], showDepth);
    return line;
  }

  /**
   * @param {HTMLElement} line
   * @param {number} row
   */
  fillFold(line, row) {
    const { trace } = this;
    const [top, target] = [this.rows.calls[row], /** @type {number} */ (this.rows.folds.get(row))];
    const names = new Set();
    for (let call = top, seen = 0; seen < LEVELS_THAT_FOLD; call = trace.tallestChild[call], seen++) {
      names.add(trace.method(call).shortName);
    }
    const calls = trace.callsBelow(top) - trace.callsBelow(target);
    const levels = counted(trace.depth[target] - trace.depth[top], "level");
    const text = `${[...names].join(" → ")}: ${levels} folded (${counted(calls, "call")}). Click for more.`;
    line.append(element("span", "toggle", "⋮"), element("span", "label fold", text));
    line.addEventListener("click", () => {
      this.rows.unfold(row);
      this.paint();
    });
  }

  /**
   * @param {HTMLElement} line
   * @param {number} call
   * @param {boolean} showDepth
   */
  fillCall(line, call, showDepth) {
    const { trace, focus } = this;
    const [hasChildren, isOpen] = [trace.height[call] > 0, this.rows.isOpen[call] === 1];
    const hidden = trace.data.hidden[call];
    const toggle = element("span", "toggle", hasChildren ? (isOpen ? "▾" : "▸") : "");
    const label = element(
      "span",
      "label",
      element("span", "muted", showDepth ? `[${trace.depth[call]}] ` : ""),
      element("span", "name", trace.method(call).shortName),
      ...isolated(`(${trace.text("arguments", call)}) `),
      element("span", `ending ${trace.stateClass(call)}`, ...isolated(trace.text("ending", call))),
      element("span", "muted", hidden > 0 ? `  ${counted(hidden, "call")} left out` : ""),
    );
    const marks = [
      ...(trace.isOrigin(call) ? [element("span", "began", "began here")] : []),
      ...(trace.data.match[call] ? [element("span", "fold", "◀")] : []),
    ];
    line.append(toggle, label, ...marks, element("span", "muted time", trace.time(call)));
    line.classList.toggle("match", focus.matches?.(call) ?? false);
    line.setAttribute("aria-selected", String(call === focus.call));
    if (hasChildren) line.setAttribute("aria-expanded", String(isOpen));
    line.addEventListener("click", (event) => {
      if (event.target === toggle) this.toggle(call);
      focus.choose(call);
    });
  }
}
