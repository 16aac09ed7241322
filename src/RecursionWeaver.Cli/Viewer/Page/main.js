/**
 * @param {Trace} trace
 * @param {(call: number) => void} go
 */
function showOverview(trace, go) {
  const { process, totalCalls, maxDepth, failedCalls, started, notices, findings } = trace.data;
  document.title = `${process} · RecursionWeaver`;
  byId("title").textContent = process;
  byId("totals").textContent = [
    counted(totalCalls, "call"),
    `greatest depth ${maxDepth.toLocaleString("en")}`,
    `${failedCalls.toLocaleString("en")} failed`,
    new Date(started).toLocaleString(),
  ].join(" · ");
  byId("notices").append(...notices.map((notice) => element("li", "", notice)));

  const cards = findings.map(({ kind, severity, method, message, advice, call, activity, test, source, round }) => {
    const index = trace.id.indexOf(call);
    const elsewhere = index < 0 ? ` It is not on this page: rweave view --root ${call}` : "";
    return button(
      `finding ${severity}`,
      () => index >= 0 && go(index),
      element("span", "", element("b", "", `${severity} · ${kind}`), method),
      element("span", "", message + elsewhere),
      ...(test ? [element("span", "muted", `Test: ${test}`)] : []),
      ...(activity ? [element("span", "muted", activity)] : []),
      ...(round.length > 0 ? [element("code", "source", round.join("\n"))] : []),
      element("span", "muted", advice),
      ...(source.length > 0 ? [element("code", "source", source.join("\n"))] : []),
    );
  });
  byId("findings").append(...(cards.length > 0 ? cards : [element("p", "muted", "No findings.")]));
}

/**
 * @param {Trace} trace
 * @param {Focus} focus
 * @param {(call: number) => void} go
 */
function connectSearch(trace, focus, go) {
  const field = /** @type {HTMLInputElement} */ (byId("search"));
  /** @type {number[]} */
  let found = [];
  const show = (/** @type {number} */ place) => {
    byId("matches").textContent =
      found.length > 0 ? `${place + 1} of ${found.length.toLocaleString("en")}` : field.value && "No match";
    if (found.length > 0) go(found[place]);
  };
  field.addEventListener("input", () => {
    const matches = (focus.matches = field.value.trim() ? trace.matcher(field.value.trim()) : null);
    found = [];
    for (let call = 0; matches && call < trace.count; call++) {
      if (matches(call) && (focus.thread === null || trace.data.thread[call] === focus.thread)) found.push(call);
    }
    focus.repaint();
    show(0);
  });
  field.addEventListener("keydown", ({ key, shiftKey }) => {
    if (key === "Escape") field.blur();
    if (key !== "Enter") return;
    const place = shiftKey
      ? found.findLastIndex((call) => call < focus.call)
      : found.findIndex((call) => call > focus.call);
    show(place >= 0 ? place : shiftKey ? found.length - 1 : 0);
  });
}

/**
 * @param {Trace} trace
 * @param {Focus} focus
 */
function connectThreads(trace, focus) {
  const list = /** @type {HTMLSelectElement} */ (byId("thread"));
  const threads = [...new Set(trace.data.thread)].sort((left, right) => left - right);
  list.hidden = threads.length < 2;
  list.append(
    new Option(`All ${threads.length} threads`, ""),
    ...threads.map((id) => new Option(`Thread ${id}`, String(id))),
  );
  list.addEventListener("change", () => {
    focus.thread = list.value ? Number(list.value) : null;
    focus.repaint();
    focus.choose(focus.thread === null ? focus.call : trace.data.thread.indexOf(focus.thread));
  });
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
  connectPair("show-list", "show-drawing", (isDrawing) => {
    [byId("tree").hidden, byId("drawing").hidden] = [isDrawing, !isDrawing];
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
    }
    focus.choose(call);
  };
  showOverview(trace, go);
  if (trace.count === 0) {
    byId("panel").textContent = "The trace holds no calls.";
  } else {
    const tree = new TreeView(trace, focus);
    for (const View of [Drawing, Charts, Panel]) new View(trace, focus);
    connectSearch(trace, focus, go);
    connectThreads(trace, focus);
    connectKeys(trace, focus, tree);
    connectSwitches(focus);
    const firstError = trace.data.findings.find(({ severity }) => severity === "error");
    focus.choose(Math.max(0, firstError ? trace.id.indexOf(firstError.call) : 0));
  }
  document.body.dataset.ready = "true";
}

start().catch((error) => {
  byId("title").textContent = `This page cannot be shown: ${error}`;
});
