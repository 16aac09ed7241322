const PATH_ENDS = 6;

/** All that is known of the chosen call. */
class Panel {
  /**
   * @param {Trace} trace
   * @param {Focus} focus
   */
  constructor(trace, focus) {
    this.trace = trace;
    this.focus = focus;
    focus.addEventListener("choose", () => this.paint(focus.call));
  }

  /** @param {number} call */
  paint(call) {
    const { trace } = this;
    const { name, file, line } = trace.method(call);
    const below = trace.callsBelow(call);
    const facts = [
      `Call #${trace.id[call]}`,
      `depth ${trace.depth[call].toLocaleString("en")}`,
      `thread ${trace.data.thread[call]}`,
      trace.time(call),
      trace.text("activity", trace.path(call)[0]),
      below > 0 ? `${counted(below, trace.data.hasGaps ? "recorded call" : "call")} below` : "",
    ];
    const [leftOut, throwLine] = [trace.leftOutBelow(call), trace.data.throwLine[call]];
    const more = `Of those, this page leaves out ${leftOut.toLocaleString("en")}: rweave view --root ${trace.id[call]}`;
    const origin = `The exception began in this call${file && throwLine ? `, at ${position(file, throwLine)}` : ""}.`;
    byId("panel").replaceChildren(
      element("h2", "", ...isolated(trace.label(call))),
      element("p", `ending ${trace.stateClass(call)}`, ...isolated(trace.text("ending", call))),
      element("p", "", trace.isOrigin(call) ? origin : ""),
      element("p", "muted", facts.filter(Boolean).join(" · ")),
      element("p", "", leftOut > 0 ? more : ""),
      ...this.values(call),
      element("h3", "", "Source"),
      element("p", "", name),
      element("p", "muted", file ? `${file}:${line}` : "The assembly had no symbols."),
      element("h3", "", "Path from the root"),
      ...this.path(call),
    );
  }

  /** @param {number} call */
  values(call) {
    const lines = this.trace.text("values", call).split("\n").filter(Boolean);
    const rows = lines.map((line) => line.split("\t"));
    const columns = rows.some(([, , , atExit]) => atExit) ? 3 : 2;
    const row = (/** @type {string} */ tag, /** @type {string[]} */ [mark, ...cells]) =>
      element("tr", mark && "changed", ...cells.slice(0, columns).map((cell) => element(tag, "", ...isolated(cell))));
    const heading = element("h3", "", rows.some(([mark]) => mark) ? "Values, with the changed ones first" : "Values");
    const table = element(
      "table",
      "",
      row("th", ["", "", "At entry", "At exit"]),
      ...rows.map((one) => row("td", one)),
    );
    return rows.length === 0 ? [] : [heading, table];
  }

  /** @param {number} call */
  path(call) {
    const { trace } = this;
    const path = trace.path(call);
    const step = (/** @type {number} */ ancestor) =>
      button(
        "step",
        () => this.focus.choose(ancestor),
        element("span", "muted", `${trace.depth[ancestor]}  `),
        ...isolated(trace.label(ancestor)),
      );
    const between = path.length - 2 * PATH_ENDS;
    return between <= 1
      ? path.map(step)
      : [
          ...path.slice(0, PATH_ENDS).map(step),
          element("p", "muted", `⋮ ${counted(between, "call")}`),
          ...path.slice(-PATH_ENDS).map(step),
        ];
  }
}
