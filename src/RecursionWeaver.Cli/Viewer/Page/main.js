/**
 * @param {Trace} trace
 * @param {Focus} focus
 * @param {Search} search
 */
function connectThreads(trace, focus, search) {
  const list = /** @type {HTMLSelectElement} */ (byId("thread"));
  const threads = [...new Set(trace.data.thread)].sort((left, right) => left - right);
  list.hidden = threads.length < 2;
  list.append(
    new Option(`All ${threads.length} threads`, ""),
    ...threads.map((id) => new Option(`Thread ${id}`, String(id))),
  );
  list.addEventListener("change", () => {
    focus.thread = list.value ? Number(list.value) : null;
    search.reset();
    focus.repaint();
    focus.choose(focus.thread === null ? focus.call : trace.data.thread.indexOf(focus.thread));
  });
}

/**
 * The button that goes from one exception's beginning to the next. From a call that an exception left, the first of
 * those is below it.
 * @param {Trace} trace
 * @param {Focus} focus
 * @param {(call: number) => void} go
 */
function connectOrigins(trace, focus, go) {
  /** @type {number[]} */
  const origins = [];
  for (let call = 0; call < trace.count; call++) if (trace.isOrigin(call)) origins.push(call);
  const isWhole = trace.shownBefore[trace.count] === trace.data.totalCalls;
  byId("origin").hidden = origins.length === 0;
  byId("origin").textContent = `✗ ${counted(origins.length, "exception")}${isWhole ? "" : " on this page"}  ( e )`;
  byId("origin").addEventListener("click", () => {
    if (origins.length > 0) go(origins.find((call) => call > focus.call) ?? origins[0]);
  });
}

/**
 * The address names the chosen call, as in page.html#23.
 * @param {Trace} trace
 * @param {Focus} focus
 * @param {(call: number) => void} go
 * @returns {boolean} Whether it names one on this page now.
 */
function connectAddress(trace, focus, go) {
  const missing = element("li", "");
  const open = (/** @type {string} */ address) => {
    const id = Number(/#(\d+)$/.exec(address)?.[1] ?? 0);
    const call = id > 0 ? trace.id.indexOf(id) : -1;
    missing.remove();
    if (call >= 0) go(call);
    else if (id > 0) {
      missing.textContent = `Call #${id} is not on this page. If the trace has it: rweave view --root ${id}`;
      byId("notices").append(missing);
    }
    return call >= 0;
  };

  // Browsers refuse many changes of the address in a row, as a key that is held would make.
  let pending = 0;
  focus.addEventListener("choose", () => {
    clearTimeout(pending);
    pending = setTimeout(() => history.replaceState(null, "", `#${trace.id[focus.call]}`), 50);
  });

  // By the time of this event, the address may have been set to an earlier choice.
  addEventListener("hashchange", ({ newURL }) => open(newURL));
  return open(location.href);
}

/**
 * @param {Trace} trace
 * @param {Focus} focus
 * @param {TreeView} tree
 */
function connectKeys(trace, focus, tree) {
  const step = (/** @type {number} */ direction) => {
    let call = focus.call + direction;
    while (focus.thread !== null && call >= 0 && call < trace.count && trace.data.thread[call] !== focus.thread)
      call += direction;
    if (call >= 0 && call < trace.count) focus.choose(call);
  };
  /** @type {Record<string, () => void>} */
  const actions = {
    ArrowDown: () => tree.move(1),
    ArrowUp: () => tree.move(-1),
    PageDown: () => tree.move(tree.rowsInSight),
    PageUp: () => tree.move(-tree.rowsInSight),
    Home: () => tree.move(-Infinity),
    End: () => tree.move(Infinity),
    ArrowRight: () => tree.setOpen(true),
    ArrowLeft: () => tree.setOpen(false),
    n: () => step(1),
    p: () => step(-1),
    e: () => byId("origin").click(),
    "/": () => byId("search").focus(),
  };
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key]();
  });
}

/** @param {Focus} focus */
function connectSwitches(focus) {
  connectChoice(["show-list", "show-drawing", "show-growth"], (place) => {
    ["tree", "drawing", "growth"].forEach((id, index) => (byId(id).hidden = index !== place));
    focus.choose(focus.call);
  });
  byId("theme").addEventListener("click", () => {
    document.documentElement.dataset.theme = isDark() ? "light" : "dark";
    focus.repaint();
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => focus.repaint());
}

async function start() {
  const trace = await Trace.load(byId("data").textContent ?? "");
  const focus = new Focus();
  const go = (/** @type {number} */ call) => {
    if (focus.thread !== null && trace.data.thread[call] !== focus.thread) {
      /** @type {HTMLSelectElement} */ (byId("thread")).value = "";
      focus.thread = null;
      focus.repaint();
    }
    focus.choose(call);
    byId("calls").scrollIntoView({ block: "nearest" });
  };
  showOverview(trace, go);
  connectOrigins(trace, focus, go);
  if (trace.count === 0) {
    byId("panel").textContent = trace.data.totalCalls > 0 ? "No call matches." : "The trace holds no calls.";
  } else {
    const tree = new TreeView(trace, focus);
    for (const View of [Drawing, Charts, Panel]) new View(trace, focus);
    showGrowth(trace.data.growth);
    connectThreads(trace, focus, new Search(trace, focus));
    connectKeys(trace, focus, tree);
    connectSwitches(focus);
    const firstError = trace.data.findings.find(({ severity }) => severity === "error");
    if (!connectAddress(trace, focus, go)) {
      focus.choose(Math.max(0, firstError ? trace.id.indexOf(firstError.call) : trace.data.match.indexOf(1)));
    }
  }
  document.body.dataset.ready = "true";
}

start().catch((error) => {
  byId("title").textContent = `This page cannot be shown: ${error}`;
});
