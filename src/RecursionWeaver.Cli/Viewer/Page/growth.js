const PLOT = { width: 340, height: 170, left: 76, right: 14, top: 10, bottom: 36 };

/**
 * A chart for each method, of its cost against its size.
 * @param {MethodGrowth[]} methods
 */
function showGrowth(methods) {
  const figures = methods.map((growth) =>
    element(
      "figure",
      growth.isSlow ? "slow" : "",
      element("figcaption", "", element("b", "", growth.method), element("p", "", growth.text)),
      growthPlot(growth),
    ),
  );
  byId("growth").append(
    ...(figures.length > 0 ? figures : [element("p", "muted", "No method has a size that shrinks from call to call.")]),
  );
}

/** @param {MethodGrowth} growth */
function growthPlot({ points, size, measure }) {
  const { width, height, left, right, top, bottom } = PLOT;
  const [largest, dearest] = [Math.max(...points.map((one) => one.size)), Math.max(...points.map((one) => one.cost))];
  const x = (/** @type {number} */ value) => left + (value / largest) * (width - left - right);
  const y = (/** @type {number} */ value) => height - bottom - (value / dearest) * (height - top - bottom);
  const count = (/** @type {number} */ value) => Math.round(value).toLocaleString("en");
  const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
  const label = (/** @type {number} */ atX, /** @type {number} */ atY, /** @type {string} */ anchor, text = "") =>
    shape("text", { x: atX, y: atY, "text-anchor": anchor }, text);

  // A curve of time is worked out from each call's own time, so it has no points that were measured.
  const isFitted = measure === "time";
  const dots = points.map((one) =>
    shape(
      "circle",
      { cx: x(one.size), cy: y(one.cost), r: 2.5 },
      shape("title", {}, `size ${count(one.size)}: ${count(one.cost)} ${measure}`),
    ),
  );
  return shape(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${measure} against ${size}` },
    shape("path", { class: "axes", d: `M${left} ${top}V${y(0)}H${width - right}` }),
    shape("polyline", { points: points.map((one) => `${x(one.size)},${y(one.cost)}`).join(" ") }),
    ...(isFitted ? [] : dots),
    label(left - 6, top + 8, "end", isFitted ? `~${timeText(dearest / 100)}` : compact.format(dearest)),
    label(left - 6, top + 22, "end", isFitted ? "fitted" : measure),
    label(left, y(0) + 14, "middle", "0"),
    label(width - right, y(0) + 14, "end", count(largest)),
    label((left + width - right) / 2, height - 6, "middle", shortened(size, 44)),
  );
}
