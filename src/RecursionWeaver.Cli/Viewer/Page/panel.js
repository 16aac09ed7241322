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

  /** @param {string} lines Each is a path, a tab, and a value. */
  static parse(lines) {
    return new Map(
      lines
        .split("\n")
        .filter(Boolean)
        .map((line) => /** @type {[string, string]} */ (line.split("\t"))),
    );
  }

  /** @param {string} path */
  static variableOf(path) {
    return path.split(/[.[]/)[0];
  }

  /** @param {number} call */
  paint(call) {
    const { trace } = this;
    const { name, file, line } = trace.method(call);
    const facts = [
      `Call #${trace.id[call]}`,
      `depth ${trace.depth[call].toLocaleString("en")}`,
      `thread ${trace.data.thread[call]}`,
      trace.time(call),
      trace.text("activity", trace.path(call)[0]),
      trace.height[call] > 0 ? `${counted(trace.after[call] - call - 1, "call")} below` : "",
    ];
    const hidden = trace.data.hidden[call];
    byId("panel").replaceChildren(
      element("h2", "", trace.label(call)),
      element("p", `ending ${trace.stateClass(call)}`, trace.text("ending", call)),
      element("p", "muted", facts.filter(Boolean).join(" · ")),
      element(
        "p",
        "",
        hidden > 0 ? `${counted(hidden, "more call")} not on this page: rweave view --root ${trace.id[call]}` : "",
      ),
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
    const [before, after] = [
      Panel.parse(this.trace.text("atEntry", call)),
      Panel.parse(this.trace.text("atExit", call)),
    ];
    const recordedAtExit = new Set([...after.keys()].map(Panel.variableOf));
    const paths = [...before.keys()];
    let place = paths.length;
    for (const path of after.keys()) {
      if (before.has(path)) place = paths.indexOf(path) + 1;
      else paths.splice(path.startsWith("(") ? paths.length : place++, 0, path);
    }

    const columns = after.size > 0 ? 3 : 2;
    const row = (/** @type {string} */ tag, /** @type {string[]} */ cells, className = "") =>
      element("tr", className, ...cells.slice(0, columns).map((cell) => element(tag, "", cell)));
    const rows = paths.map((path) => {
      const isCompared = recordedAtExit.has(Panel.variableOf(path)) && !path.startsWith("(");
      const isChanged = isCompared && before.get(path) !== after.get(path);
      return row("td", [path, before.get(path) ?? "", after.get(path) ?? ""], isChanged ? "changed" : "");
    });
    const heading = element("h3", "", after.size > 0 ? "Values, with changes marked" : "Values");
    return rows.length === 0 ? [] : [heading, element("table", "", row("th", ["", "At entry", "At exit"]), ...rows)];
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
        trace.label(ancestor),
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
