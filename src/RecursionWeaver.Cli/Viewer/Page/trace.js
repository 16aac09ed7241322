/**
 * @typedef {{name: string, shortName: string, file?: string, line?: number, isGap: boolean}} Method
 * @typedef {{kind: string, severity: string, call: number, method: string, message: string, advice: string,
 *   file?: string, line?: number, activity: string | null, test: string | null, source: string[],
 *   round: string[], cycle: string[]}} Finding
 * @typedef {{method: string, text: string, size: string, measure: string, isSlow: boolean,
 *   points: {size: number, cost: number}[]}} MethodGrowth
 * @typedef {"idSteps" | "depthSteps" | "startSteps" | "width" | "duration" | "method" | "thread" | "state" | "hidden"
 *   | "estimated" | "activity" | "arguments" | "ending" | "values" | "throwLine" | "match"} Column
 * @typedef {Record<Column, number[]> & {process: string, started: string, totalCalls: number, maxDepth: number,
 *   failedCalls: number, unfinishedCalls: number, leftOut: number, hasGaps: boolean, lacksValues: boolean, notices: string[],
 *   findings: Finding[], methods: Method[], growth: MethodGrowth[], texts: string[]}} PageData
 */

const STATE_CLASSES = ["", "failed", "open", "failed origin"];

/** The calls in tree order. A call is its index, and its subtree is the run of indices up to `after[call]`. */
class Trace {
  /** @param {PageData} data */
  constructor(data) {
    this.data = data;
    this.count = data.method.length;
    this.id = Trace.sums(data.idSteps);
    this.depth = Trace.sums(data.depthSteps);
    this.parent = new Int32Array(this.count);
    this.after = new Int32Array(this.count);
    /** The number of levels below each call, and the child that leads down them. */
    this.height = new Int32Array(this.count);
    this.tallestChild = new Int32Array(this.count);
    /** How many ancestors are calls of the same method. */
    this.repeats = new Int32Array(this.count);
    this.link();
    /** How many calls the rows before each one are, and how many more they stand for. A gap is no call. */
    this.shownBefore = Trace.sums([0, ...data.method.map((method) => (data.methods[method].isGap ? 0 : 1))]);
    this.hiddenBefore = Trace.sums([0, ...data.hidden]);
    /** Where each call lies along the charts. */
    this.start = new Float64Array(0);
    this.width = new Float64Array(0);
    this.measure(false);
  }

  /** @param {boolean} byTime Otherwise each entry and exit is one step, which shows shape where compilation hides it. */
  measure(byTime) {
    const { data, depth, after, parent } = this;
    if (byTime) {
      [this.start, this.width] = [Trace.sums(data.startSteps), Float64Array.from(data.width)];
      return;
    }
    this.width = depth.map((_, call) => 2 * (after[call] - call + this.leftOutBelow(call)) - 0.5);
    this.start = new Float64Array(this.count + 1);
    for (let call = 0; call < this.count; call++) {
      if (parent[call + 1] === call) this.start[call + 1] = this.start[call] + 1;
      const isLast = after[call] === (parent[call] < 0 ? this.count : after[parent[call]]);
      if (!isLast) this.start[after[call]] = this.end(call) + 0.5;
    }
  }

  /** @param {string} base64 */
  static async load(base64) {
    const binary = atob(base64);
    const bytes = new Uint8Array(binary.length);
    for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
    const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return new Trace(await new Response(json).json());
  }

  /** @param {number[]} steps */
  static sums(steps) {
    let sum = 0;
    return Float64Array.from(steps, (step) => (sum += step));
  }

  link() {
    const onPath = new Int32Array(this.data.methods.length);
    let open = -1;
    for (let call = 0; call <= this.count; call++) {
      while (open >= 0 && (call === this.count || this.depth[open] >= this.depth[call])) {
        const parent = this.parent[open];
        this.after[open] = call;
        onPath[this.data.method[open]]--;
        if (parent >= 0 && this.height[open] >= this.height[parent]) {
          this.height[parent] = this.height[open] + 1;
          this.tallestChild[parent] = open;
        }
        open = parent;
      }
      if (call < this.count) {
        this.parent[call] = open;
        this.repeats[call] = onPath[this.data.method[call]]++;
        open = call;
      }
    }
  }

  /** @param {number} call */
  method(call) {
    return this.data.methods[this.data.method[call]];
  }

  /**
   * @param {Column} column
   * @param {number} call
   */
  text(column, call) {
    return this.data.texts[this.data[column][call]];
  }

  /** @param {number} call */
  label(call) {
    return `${this.method(call).shortName}(${this.text("arguments", call)})`;
  }

  /**
   * The call as its row reads.
   * @param {number} call
   */
  line(call) {
    return `${this.label(call)} ${this.text("ending", call)}`;
  }

  /** @param {number} call */
  leftOutBelow(call) {
    return this.hiddenBefore[this.after[call]] - this.hiddenBefore[call];
  }

  /**
   * Those that the page leaves out count too.
   * @param {number} call
   */
  callsBelow(call) {
    return this.shownBefore[this.after[call]] - this.shownBefore[call + 1] + this.leftOutBelow(call);
  }

  /** @param {number} call */
  hasFailed(call) {
    return this.stateClass(call).startsWith("failed");
  }

  /** @param {number} call */
  isOrigin(call) {
    return this.stateClass(call).endsWith("origin");
  }

  /** @param {number} call */
  time(call) {
    return `${this.data.estimated[call] ? "~" : ""}${timeText(this.data.duration[call])}`;
  }

  /** @param {number} call */
  end(call) {
    return this.start[call] + this.width[call];
  }

  /** @param {number} call */
  stateClass(call) {
    return STATE_CLASSES[this.data.state[call]];
  }

  /**
   * @param {number} ancestor
   * @param {number} call
   */
  contains(ancestor, call) {
    return call >= ancestor && call < this.after[ancestor];
  }

  /** @param {number} call */
  path(call) {
    const path = [];
    for (let step = call; step >= 0; step = this.parent[step]) path.push(step);
    return path.reverse();
  }

  /**
   * The last call that had started by a time, or the first of all.
   * @param {number} time
   */
  lastStartedBy(time) {
    let [low, high] = [0, this.count - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.start[middle] <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
