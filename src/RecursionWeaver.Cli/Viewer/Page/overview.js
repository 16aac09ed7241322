/**
 * The totals, the notices and the findings.
 * @param {Trace} trace
 * @param {(call: number) => void} go
 */
function showOverview(trace, go) {
  const { process, totalCalls, maxDepth, failedCalls, unfinishedCalls, started, notices, findings } = trace.data;
  document.title = `${process} · RecursionWeaver`;
  byId("title").textContent = process;
  byId("totals").textContent = [
    counted(totalCalls, "call"),
    `greatest depth ${maxDepth.toLocaleString("en")}`,
    `${counted(failedCalls, "call")} failed`,
    ...(unfinishedCalls > 0 ? [`${unfinishedCalls.toLocaleString("en")} never ended`] : []),
    new Date(started).toLocaleString(),
  ].join(" · ");
  byId("notices").append(...notices.map((notice) => element("li", "", ...isolated(notice))));
  const cards = findings.map((finding) => cardOf(finding, trace.id.indexOf(finding.call), go));
  byId("findings").append(...(cards.length > 0 ? cards : [element("p", "muted", "No findings.")]));
}

/**
 * It is no button, since a button's text cannot be selected.
 * @param {Finding} finding
 * @param {number} index That of its call, or -1.
 * @param {(call: number) => void} go
 */
function cardOf(
  { kind, severity, method, file, line, message, advice, call, activity, test, source, round },
  index,
  go,
) {
  const elsewhere = index < 0 ? ` It is not on this page: rweave view --root ${call}` : "";
  const place = element("i", "muted", file ? position(file, line) : "");
  place.title = file ?? "";
  const card = element(
    "div",
    `finding ${severity}`,
    element("span", "", element("b", "", `${severity} · ${kind}`), `${method} `, place),
    element("span", "", ...isolated(message + elsewhere)),
    ...(test ? [element("span", "muted", `Test: ${test}`)] : []),
    ...(activity ? [element("span", "muted", activity)] : []),
    ...(round.length > 0 ? [element("code", "source", ...isolated(round.join("\n")))] : []),
    element("span", "muted", advice),
    ...(source.length > 0 ? [element("code", "source", ...isolated(source.join("\n")))] : []),
  );
  if (index < 0) return card;
  card.tabIndex = 0;
  card.addEventListener("click", () => getSelection()?.isCollapsed !== false && go(index));
  card.addEventListener("keydown", ({ key }) => key === "Enter" && go(index));
  return card;
}
