const MOST_DRAWN = 400;
const NODE_HEIGHT = 34;
const LEVEL_HEIGHT = 58;
const LETTER_WIDTH = 6.7;

/** A small tree, drawn. Calls of one method with the same arguments share a colour. */
class Drawing {
  /**
   * @param {Trace} trace
   * @param {Focus} focus
   */
  constructor(trace, focus) {
    this.trace = trace;
    this.focus = focus;
    this.box = byId("drawing");
    focus.addEventListener("choose", () => this.paint());
    focus.addEventListener("repaint", () => this.paint());
  }

  paint() {
    const { trace, focus } = this;
    if (this.box.hidden || focus.call < 0) return;
    const top = trace.path(focus.call).find((call) => trace.after[call] - call <= MOST_DRAWN);
    if (top === undefined) {
      this.box.replaceChildren(
        element("p", "muted", `Choose a call with at most ${MOST_DRAWN} calls below it to draw it.`),
      );
      return;
    }
    const scope = trace.parent[top] < 0 ? "" : `Only the calls below ${shortened(trace.label(top), 60)} are drawn. `;
    const leftOut = trace.leftOutBelow(top);
    const gaps = leftOut > 0 ? ` The drawing lacks ${counted(leftOut, "call")} that this page leaves out.` : "";
    const note = element("p", "muted", ...isolated(`${scope}Repeated subproblems share a colour.${gaps}`));
    this.box.replaceChildren(note, this.draw(top));
    this.box.querySelector(".chosen")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** @param {number} top */
  draw(top) {
    const { trace } = this;
    const calls = Array.from({ length: trace.after[top] - top }, (_, offset) => top + offset);
    const longest = Math.max(...calls.map((call) => trace.label(call).length));
    const letters = Math.min(28, Math.max(9, longest));
    const width = letters * LETTER_WIDTH + 12;
    const hues = this.huesOfRepeats(calls);

    /** @type {Map<number, number>} */
    const centres = new Map();
    const leaves = calls.filter((call) => trace.height[call] === 0);
    leaves.forEach((leaf, place) => centres.set(leaf, 10 + width / 2 + place * (width + 8)));
    const x = (/** @type {number} */ call) => centres.get(call) ?? 0;
    const y = (/** @type {number} */ call) => 6 + (trace.depth[call] - trace.depth[top]) * LEVEL_HEIGHT;
    for (const call of calls.filter((inner) => trace.height[inner] > 0).reverse()) {
      const lastChild = calls.findLast((child) => trace.parent[child] === call) ?? call;
      centres.set(call, (x(call + 1) + x(lastChild)) / 2);
    }

    const edges = calls.slice(1).map((call) => {
      const [parent, middle] = [trace.parent[call], y(call) - (LEVEL_HEIGHT - NODE_HEIGHT) / 2];
      return `M${x(parent)} ${y(parent) + NODE_HEIGHT}V${middle}H${x(call)}V${y(call)}`;
    });
    const nodes = calls.map((call) => {
      const node = this.node(call, width, letters, hues.get(trace.label(call)));
      node.setAttribute("transform", `translate(${x(call)} ${y(call)})`);
      return node;
    });
    const size = { width: 12 + leaves.length * (width + 8), height: (trace.height[top] + 1) * LEVEL_HEIGHT };
    return shape("svg", size, shape("path", { d: edges.join("") }), ...nodes);
  }

  /** @param {number[]} calls */
  huesOfRepeats(calls) {
    const labels = calls.map((call) => this.trace.label(call));
    const repeated = new Set(labels.filter((label, index) => labels.indexOf(label) !== index));
    return new Map([...repeated].map((label, index) => [label, hueOf(index)]));
  }

  /**
   * @param {number} call
   * @param {number} width
   * @param {number} letters
   * @param {number | undefined} hue
   */
  node(call, width, letters, hue) {
    const [label, ending] = [this.trace.label(call), this.trace.text("ending", call)];
    const frame = shape("rect", { x: -width / 2, width, height: NODE_HEIGHT, rx: 6 });
    if (hue !== undefined) frame.style.fill = `light-dark(hsl(${hue} 70% 84%), hsl(${hue} 38% 28%))`;
    const node = shape(
      "g",
      { class: `${this.trace.stateClass(call)} ${call === this.focus.call ? "chosen" : ""}` },
      shape("title", {}, isolatedText(`${label} ${ending}`)),
      frame,
      shape("text", { y: 14 }, isolatedText(shortened(label, letters))),
      shape("text", { y: 28 }, isolatedText(shortened(ending, letters))),
    );
    node.addEventListener("click", () => this.focus.choose(call));
    return node;
  }
}
