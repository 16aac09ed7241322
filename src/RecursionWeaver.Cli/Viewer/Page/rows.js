const REPEATS_SHOWN = 3;
const LEVELS_THAT_FOLD = 30;
const LEVELS_AFTER_FOLD = 3;
const ROWS_AT_FIRST = 2000;
const LONGEST_ROUND = 256;

/** Which calls are rows of the tree, given what is open and which long cycles are folded. */
class Rows {
  /**
   * @param {Trace} trace
   * @param {Focus} focus
   */
  constructor(trace, focus) {
    this.trace = trace;
    this.focus = focus;
    this.isOpen = new Uint8Array(trace.count);
    this.isUnfolded = new Uint8Array(trace.count);
    this.calls = new Int32Array(trace.count);
    this.levels = new Int32Array(trace.count);
    this.count = 0;
    /** @type {Map<number, number>} For a row that is a fold, the call at which the tree goes on. */
    this.folds = new Map();
    this.openAtFirst();
    for (const { cycle, call } of trace.data.findings)
      if (cycle.length > 0) this.keepFirstRound(trace.id.indexOf(call));
  }

  /**
   * Where a runaway goes round in its data, a round ends with the first call that reads like an earlier one.
   * @param {number} member A call of the runaway, or -1.
   */
  keepFirstRound(member) {
    const { trace } = this;
    /** @type {Map<string, number>} */
    const met = new Map();
    for (
      let call = trace.path(member)[0];
      trace.height[call] > 0 && met.size < LONGEST_ROUND;
      call = trace.tallestChild[call]
    ) {
      if (met.has(trace.label(call))) {
        for (const shown of [...met.values(), call]) this.isUnfolded[shown] = 1;
        return;
      }
      met.set(trace.label(call), call);
    }
  }

  /** Opens as many whole levels as fit, and every call that has one child only. */
  openAtFirst() {
    const { count, depth, after } = this.trace;
    /** @type {number[]} */
    const widths = [];
    for (let call = 0; call < count; call++) {
      const level = depth[call] - depth[0];
      if (level < ROWS_AT_FIRST) widths[level] = (widths[level] ?? 0) + 1;
    }
    let [levels, total] = [0, widths[0]];
    while (levels + 1 < widths.length && (total += widths[levels + 1]) <= ROWS_AT_FIRST) levels++;
    for (let call = 0; call < count; call++) {
      const isChain = widths[0] <= ROWS_AT_FIRST && after[call + 1] === after[call];
      this.isOpen[call] = depth[call] - depth[0] < levels || isChain ? 1 : 0;
    }
  }

  /** @param {number} call */
  rowOf(call) {
    const row = this.calls.subarray(0, this.count).indexOf(call);
    return this.folds.has(row) ? -1 : row;
  }

  /** @param {number} call */
  reveal(call) {
    for (let above = this.trace.parent[call]; above >= 0; above = this.trace.parent[above]) this.isOpen[above] = 1;
    this.rebuild();
  }

  /** @param {number} row */
  unfold(row) {
    const path = this.trace.path(/** @type {number} */ (this.folds.get(row)));
    const from = path.indexOf(this.calls[row]);
    for (const call of path.slice(from, from + 50)) this.isUnfolded[call] = this.isOpen[call] = 1;
    this.rebuild();
  }

  rebuild() {
    const { trace } = this;
    this.count = 0;
    this.folds.clear();
    /**
     * Below a fold, the calls up to `until` are shown `shift` levels further left, none folds down to the depth
     * `calm`, and the tree then goes on at `resume`.
     * @type {{until: number, resume: number, shift: number, calm: number}[]}
     */
    const scopes = [{ until: trace.count, resume: trace.count, shift: trace.depth[0], calm: -1 }];
    for (let call = 0; scopes.length > 0;) {
      const scope = scopes[scopes.length - 1];
      if (call >= scope.until) {
        call = scope.resume;
        scopes.pop();
        continue;
      }
      if (trace.parent[call] < 0 && !this.isOnThread(call)) {
        call = trace.after[call];
        continue;
      }
      const level = trace.depth[call] - scope.shift;
      const target = trace.depth[call] > scope.calm ? this.foldTarget(call) : -1;
      this.calls[this.count] = call;
      this.levels[this.count++] = level;
      if (target < 0) {
        call = this.isOpen[call] ? call + 1 : trace.after[call];
        continue;
      }
      this.folds.set(this.count - 1, target);
      const [shift, calm] = [trace.depth[target] - level, trace.depth[target] + 2 * LEVELS_AFTER_FOLD];
      scopes.push({ until: trace.after[target], resume: trace.after[call], shift, calm });
      call = target;
    }
  }

  /** @param {number} root */
  isOnThread(root) {
    const { thread } = this.focus;
    const { after, data } = this.trace;
    let call = root;
    while (thread !== null && call < after[root] && data.thread[call] !== thread) call++;
    return call < after[root];
  }

  /**
   * Whether every method that takes turns with that of a call has been shown above it. One method may recur
   * several times within a round of a larger cycle.
   * @param {number} call
   */
  followsWholeRound(call) {
    const { repeats, height, tallestChild, data } = this.trace;
    const firstMet = new Set();
    let recurs = false;
    for (let step = call, left = LONGEST_ROUND; left > 0 && height[step] > 0; step = tallestChild[step], left--) {
      recurs ||= firstMet.has(data.method[step]);
      if (recurs && data.method[step] === data.method[call]) return false;
      if (repeats[step] === 0) firstMet.add(data.method[step]);
    }
    return true;
  }

  /**
   * Where a fold that starts at a call ends: just above the chosen call if that is inside, else near the bottom.
   * @param {number} call
   */
  foldTarget(call) {
    const { trace } = this;
    if (trace.repeats[call] < REPEATS_SHOWN || trace.height[call] < LEVELS_THAT_FOLD || this.isUnfolded[call])
      return -1;
    if (!this.followsWholeRound(call)) return -1;
    let target = this.focus.call;
    if (trace.contains(call, target)) {
      if (trace.depth[target] - trace.depth[call] < 3 * LEVELS_AFTER_FOLD) return -1;
      for (let up = 0; up < LEVELS_AFTER_FOLD; up++) target = trace.parent[target];
      return target;
    }
    for (target = call; trace.height[target] >= LEVELS_AFTER_FOLD;) target = trace.tallestChild[target];
    return target;
  }
}
