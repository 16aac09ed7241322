/** The field that finds calls by what their rows and their tables of values show. */
class Search {
  /**
   * @param {Trace} trace
   * @param {Focus} focus
   */
  constructor(trace, focus) {
    this.trace = trace;
    this.focus = focus;
    this.field = /** @type {HTMLInputElement} */ (byId("search"));
    /** @type {number[]} */
    this.found = [];
    this.field.addEventListener("input", () => this.find());
    this.field.addEventListener("keydown", ({ key, shiftKey }) => key === "Enter" && this.step(shiftKey));
    document.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return;
      this.reset();
      this.field.blur();
    });
  }

  reset() {
    if (!this.field.value && !this.focus.matches) return;
    this.field.value = "";
    this.find();
  }

  find() {
    const { trace, focus } = this;
    const query = this.field.value.trim();
    const matches = (focus.matches = query ? this.matcher(query.toLowerCase()) : null);
    this.found = [];
    for (let call = 0; matches && call < trace.count; call++) {
      if (matches(call) && (focus.thread === null || trace.data.thread[call] === focus.thread)) this.found.push(call);
    }
    focus.repaint();
    this.show(0);
  }

  /** @param {boolean} backwards */
  step(backwards) {
    const { found, focus } = this;
    const place = backwards
      ? found.findLastIndex((call) => call < focus.call)
      : found.findIndex((call) => call > focus.call);
    this.show(place >= 0 ? place : backwards ? found.length - 1 : 0);
  }

  /** @param {number} place */
  show(place) {
    const { found, trace } = this;
    const { totalCalls, lacksValues } = trace.data;
    const elsewhere = totalCalls - trace.shownBefore[trace.count];
    const parts = [
      found.length > 0 ? `${(place + 1).toLocaleString("en")} of ${found.length.toLocaleString("en")}` : "No match",
      elsewhere > 0 ? `${counted(elsewhere, "call")} not on this page were not searched` : "",
      lacksValues ? "nor were the values that it leaves out" : "",
    ];
    byId("matches").textContent = this.focus.matches ? parts.filter(Boolean).join("; ") : "";
    if (found.length > 0) this.focus.choose(found[place]);
  }

  /**
   * A text is shown with its backslashes and quotes escaped, and is found with or without that.
   * @param {string} query In lower case.
   * @returns {(call: number) => boolean}
   */
  matcher(query) {
    const { trace } = this;
    const { texts, methods, method, arguments: given, ending, values, activity } = trace.data;
    const escaped = query.replace(/[\\"]/g, "\\$&");
    const spellings = [...new Set([query, escaped, query.replaceAll("\\", "\\\\")])];
    const isIn = (/** @type {string} */ text) => spellings.some((wanted) => text.toLowerCase().includes(wanted));
    const [inText, inName] = [texts.map(isIn), methods.map(({ name }) => isIn(name))];
    const spansParts = /[()]/.test(query);
    return (call) =>
      inName[method[call]] ||
      inText[given[call]] ||
      inText[activity[call]] ||
      inText[ending[call]] ||
      inText[values[call]] ||
      (spansParts && isIn(trace.line(call)));
  }
}
