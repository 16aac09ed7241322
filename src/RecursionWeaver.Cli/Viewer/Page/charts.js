const BAR_HEIGHT = 18;
const THINNEST_BAR = 3;
/** In a lower window they start closed, so that the calls have room. */
const LEAST_HEIGHT_WITH_CHARTS = 700;

/** The icicle chart of a window of the run, and below it the depth over the whole run. */
class Charts {
  /**
   * @param {Trace} trace
   * @param {Focus} focus
   */
  constructor(trace, focus) {
    this.trace = trace;
    this.focus = focus;
    this.icicle = /** @type {HTMLCanvasElement} */ (byId("icicle"));
    this.plot = /** @type {HTMLCanvasElement} */ (byId("depth"));
    this.whole = this.extent();
    this.window = this.whole;
    this.topDepth = trace.depth[0];
    this.deepest = trace.depth.reduce((most, depth) => Math.max(most, depth), 0);
    /** @type {{x: number, y: number, width: number, height: number, call: number}[]} */
    this.bars = [];
    /** @type {Int32Array} The deepest call in each column of the plot. */
    this.peaks = new Int32Array(0);
    const [deepest, { leftOut, totalCalls, maxDepth }] = [this.deepest.toLocaleString("en"), trace.data];
    this.caption =
      leftOut === 0 && trace.shownBefore[trace.count] === totalCalls
        ? `Depth over the whole run, up to ${deepest}`
        : `Depth of the calls on this page only, up to ${deepest}. The whole run goes to ${maxDepth.toLocaleString("en")}`;
    this.plot.setAttribute("aria-label", this.caption);
    this.listen();
  }

  /** @param {HTMLCanvasElement} canvas */
  static prepare(canvas) {
    const { clientWidth: width, clientHeight: height } = canvas;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    const [ink, accent] = isDark() ? ["#e2e6ed", "#7fb0ff"] : ["#1c2330", "#1f5fd0"];
    return { pen, width, height, ink, accent };
  }

  extent() {
    const { trace } = this;
    return { from: trace.start[0], span: Math.max(1, trace.end(trace.path(trace.count - 1)[0]) - trace.start[0]) };
  }

  /** @param {boolean} byTime */
  remeasure(byTime) {
    this.trace.measure(byTime);
    this.window = this.whole = this.extent();
    this.peaks = new Int32Array(0);
    this.paint();
  }

  listen() {
    connectChoice(["by-calls", "by-time"], (place) => this.remeasure(place === 1));
    byId("fold-charts").addEventListener("click", () => this.setOpen(this.icicle.hidden === true));
    this.setOpen(innerHeight >= LEAST_HEIGHT_WITH_CHARTS);
    const { icicle, plot, focus } = this;
    let dragged = 0;
    const chooseAt = (/** @type {MouseEvent} */ event) => {
      const call = this.callAt(event);
      if (call !== undefined && dragged < 4) focus.choose(call);
    };
    icicle.addEventListener("pointerdown", () => (dragged = 0));
    icicle.addEventListener("click", chooseAt);
    icicle.addEventListener("dblclick", () => this.fit(focus.call));
    icicle.addEventListener("pointermove", (event) => {
      const call = this.callAt(event);
      icicle.title = call === undefined ? "" : isolatedText(this.trace.line(call));
      if (event.buttons !== 1) return;
      dragged += Math.abs(event.movementX);
      this.show(this.window.from - (event.movementX / icicle.clientWidth) * this.window.span, this.window.span);
    });
    icicle.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { from, span } = this.window;
      const [place, next] = [event.offsetX / icicle.clientWidth, Math.max(1, span * Math.exp(event.deltaY / 400))];
      this.show(from + place * (span - next), next);
    });
    plot.addEventListener("click", (event) => focus.choose(this.peaks[Math.min(this.peaks.length - 1, event.offsetX)]));
    byId("reset-zoom").addEventListener("click", () => {
      this.topDepth = this.trace.depth[0];
      this.show(this.whole.from, this.whole.span);
    });
    focus.addEventListener("choose", () => this.follow());
    focus.addEventListener("repaint", () => this.paint());
    new ResizeObserver(() => this.paint()).observe(icicle);
  }

  /** @param {boolean} isOpen */
  setOpen(isOpen) {
    this.icicle.hidden = this.plot.hidden = !isOpen;
    byId("charts").classList.toggle("closed", !isOpen);
    byId("fold-charts").setAttribute("aria-expanded", String(isOpen));
    if (this.focus.call >= 0) this.follow();
  }

  /** @param {MouseEvent} event */
  callAt({ offsetX, offsetY }) {
    return this.bars.find(
      ({ x, y, width, height }) => offsetX >= x && offsetX <= x + width && offsetY >= y && offsetY < y + height,
    )?.call;
  }

  get barHeight() {
    const fitted = this.icicle.clientHeight / (this.deepest - this.topDepth + 1);
    return fitted < THINNEST_BAR || this.window !== this.whole ? BAR_HEIGHT : Math.min(BAR_HEIGHT, fitted);
  }

  /**
   * @param {number} from
   * @param {number} span
   */
  show(from, span) {
    const { whole } = this;
    const start = Math.max(whole.from, Math.min(from, whole.from + whole.span - span));
    this.window = span >= whole.span ? whole : { from: start, span };
    this.paint();
  }

  /** @param {number} call */
  fit(call) {
    const width = Math.max(1, this.trace.width[call]);
    this.topDepth = Math.max(this.trace.depth[0], this.trace.depth[call] - 1);
    this.show(this.trace.start[call] - width / 20, width * 1.1);
  }

  /** Brings the chosen call into the window, and zooms in if it would be too thin to see. */
  follow() {
    if (this.icicle.hidden) return;
    const [{ trace }, { call }] = [this, this.focus];
    let { from, span } = this.window;
    const width = Math.max(1, trace.width[call]);
    const isTooThin = (width / span) * this.icicle.clientWidth < 2;
    span = isTooThin ? width * 30 : span;
    if (isTooThin || trace.end(call) < from || trace.start[call] > from + span) from = trace.start[call] - span / 2;
    this.window = span >= this.whole.span ? this.whole : { from, span };
    const levels = Math.floor(this.icicle.clientHeight / this.barHeight + 0.01);
    if (trace.depth[call] < this.topDepth || trace.depth[call] >= this.topDepth + levels) {
      this.topDepth = Math.max(trace.depth[0], trace.depth[call] - (levels >> 1));
    }
    this.show(from, span);
  }

  paint() {
    if (this.icicle.hidden) return;
    this.paintIcicle();
    this.paintDepth();
  }

  /**
   * The calls in the window. A call thinner than a pixel stands for all in that pixel, and its subtree is passed over.
   * @param {number} width
   * @param {number} height
   */
  layOut(width, height) {
    const [{ trace, barHeight }, { from, span }] = [this, this.window];
    const filledTo = new Float64Array(Math.ceil(height / barHeight)).fill(-1);
    this.bars = [];
    for (let call = 0; call < trace.count && trace.start[call] <= from + span;) {
      const level = trace.depth[call] - this.topDepth;
      const x = Math.max(0, ((trace.start[call] - from) / span) * width);
      const right = Math.min(width, ((trace.end(call) - from) / span) * width);
      const isShown = right >= 0 && level < filledTo.length && (level < 0 || right > filledTo[level]);
      if (isShown && level >= 0) {
        filledTo[level] = Math.max(right, x + 1);
        this.bars.push({ x, y: level * barHeight, width: filledTo[level] - x, height: barHeight, call });
      }
      call = isShown ? call + 1 : trace.after[call];
    }
  }

  paintIcicle() {
    const { trace, focus } = this;
    const { pen, width, height, ink } = Charts.prepare(this.icicle);
    const tone = isDark() ? "40% 36%" : "65% 78%";
    this.layOut(width, height);
    for (const bar of this.bars) {
      const { x, y, call } = bar;
      const isDimmed =
        focus.matches?.(call) === false || (focus.thread !== null && trace.data.thread[call] !== focus.thread);
      pen.globalAlpha = isDimmed ? 0.25 : 1;
      pen.fillStyle = `hsl(${trace.hasFailed(call) ? 358 : hueOf(trace.data.method[call])} ${tone})`;
      pen.fillRect(x, y, bar.width - (bar.width > 3 ? 1 : 0), bar.height - (bar.height > 5 ? 1 : 0));
      if (bar.width > 40 && bar.height > 12) {
        pen.fillStyle = ink;
        pen.fillText(
          isolatedText(shortened(trace.label(call), Math.floor(bar.width / 6.5) - 1)),
          x + 4,
          y + bar.height / 2,
          bar.width - 8,
        );
      }
    }
    const chosen = this.bars.find(({ call }) => call === focus.call);
    Object.assign(pen, { globalAlpha: 1, strokeStyle: ink, lineWidth: 1.5 });
    if (chosen) pen.strokeRect(chosen.x + 0.5, chosen.y + 0.5, Math.max(1, chosen.width - 1.5), chosen.height - 1.5);
  }

  /** @param {number} width */
  findPeaks(width) {
    const { trace, whole } = this;
    this.peaks = new Int32Array(width);
    for (let column = 0, next = 0; column < width; column++) {
      const [from, to] = [whole.from + (whole.span * column) / width, whole.from + (whole.span * (column + 1)) / width];
      // Where no call has started since the last column, the climb to an open one goes on from there.
      const latest = trace.lastStartedBy(from);
      let peak = column > 0 && latest === trace.lastStartedBy(2 * from - to) ? this.peaks[column - 1] : latest;
      while (trace.end(peak) < from && trace.parent[peak] >= 0) peak = trace.parent[peak];
      for (; next < trace.count && trace.start[next] <= to; next++)
        peak = trace.depth[next] > trace.depth[peak] ? next : peak;
      this.peaks[column] = peak;
    }
  }

  paintDepth() {
    const { trace, whole } = this;
    const { pen, width, height, ink, accent } = Charts.prepare(this.plot);
    const x = (/** @type {number} */ time) => ((time - whole.from) / whole.span) * width;
    if (this.peaks.length !== width) this.findPeaks(width);
    Object.assign(pen, { fillStyle: accent, globalAlpha: 0.45 });
    this.peaks.forEach((call, column) => {
      const tall = 1 + ((trace.depth[call] - trace.depth[0] + 1) / (this.deepest - trace.depth[0] + 1)) * (height - 20);
      if (x(trace.end(call)) >= column) pen.fillRect(column, height - tall, 1, tall);
    });
    pen.globalAlpha = 0.15;
    if (this.window !== whole)
      pen.fillRect(x(this.window.from), 0, Math.max(2, (this.window.span / whole.span) * width), height);
    Object.assign(pen, { fillStyle: ink, globalAlpha: 1 });
    if (this.focus.call >= 0) pen.fillRect(x(trace.start[this.focus.call]), 18, 1, height);
    pen.fillText(this.caption, 8, 10);
  }
}
