// The plan's page: power by size and fold change, and the findings to expect.
"use strict";

/**
 * As plan.py gives them.
 * @typedef {{ label: string, n: number[], power: number[] }} PowerCurve
 * @typedef {{ units: string, target: number, kinds: { name: string, curves: PowerCurve[] }[] }} PowerData
 * @typedef {{ n: number, findings: number, findings_low: number, findings_high: number }} ForecastPoint
 * @typedef {{ units: string, terms: { title: string, points: ForecastPoint[] }[] }} ForecastData
 */
const PLAN = /** @type {{ power: PowerData | null, forecast: ForecastData | null }} */ (/** @type {unknown} */ (DATA));
const PLAN_AXIS_ROOM = 80; // beside a plot, for its axis and the last label

/**
 * @param {number[]} sizes
 * @param {string} units
 * @param {number} length
 */
function sizeChannel(sizes, units, length) {
  const domain = [Math.min(...sizes), Math.max(...sizes)].map(Math.log);
  return ratioChannel("size", domain, length, `${units[0].toUpperCase()}${units.slice(1)} in all`);
}

/**
 * @param {PowerData} data
 * @param {PowerData["kinds"][number]} features
 * @param {number} width
 */
function powerPlot({ units, target }, { name, curves }, width) {
  const points = curves.flatMap((curve, kind) =>
    curve.n.map((n, i) => ({
      kind,
      size: Math.log(n),
      power: curve.power[i],
      tip: [`${curve.label} change`, `${whole(n)} ${units}: ${whole(100 * curve.power[i])}% power`],
    })),
  );
  const colours = curves.map((curve, i) => [curve.label, GROUP_COLOURS[i % GROUP_COLOURS.length]]);
  const axis = { title: "Power", format: "%", tickCount: 5 };
  const y = { field: "power", type: "quantitative", scale: { domain: [0, 1] }, axis };
  const length = width - PLAN_AXIS_ROOM;
  const encoding = { x: sizeChannel(curves[0].n, units, length), y, color: colourKey(colours, length) };
  return {
    description: `Power in ${name} features, by the number of ${units} and the fold change`,
    title: heading(`Power in ${name} features`, "", width),
    width: length,
    height: 220,
    layer: [
      layer([{ power: target }], { type: "rule", color: COLOURS.soft, strokeDash: [4, 3] }, { y }),
      layer(points, { type: "line", strokeWidth: 2.5 }, encoding),
      layer(points, { type: "circle", size: 90, opacity: 0 }, encoding),
    ],
  };
}

/**
 * @param {string} units
 * @param {ForecastData["terms"][number]} term
 * @param {number} width
 */
function forecastPlot(units, term, width) {
  const points = term.points.map((point) => ({
    ...point,
    size: Math.log(point.n),
    tip: [`${whole(point.n)} ${units}`, `Findings: ${point.findings} (${point.findings_low} to ${point.findings_high})`],
  }));
  const length = width - PLAN_AXIS_ROOM;
  const x = sizeChannel(
    points.map((point) => point.n),
    units,
    length,
  );
  const scale = { domain: [0, Math.max(5, ...points.map((point) => point.findings_high))] };
  const axis = { title: "Findings", tickCount: 5, tickMinStep: 1 };
  const y = (/** @type {string} */ field) => ({ field, type: "quantitative", scale, axis });
  const band = { x, y: y("findings_low"), y2: { field: "findings_high" } };
  return {
    description: `Findings to expect for ${term.title}, by the number of ${units}`,
    title: heading("Findings to expect, with their 80% range", term.title, width),
    width: length,
    height: 200,
    layer: [
      layer(points, { type: "area", color: COLOURS.grey, opacity: 0.35 }, band),
      layer(points, { type: "line", color: COLOURS.ink, point: { color: COLOURS.ink } }, { x, y: y("findings") }),
    ],
  };
}

/** @param {ForecastData} data */
function showForecasts({ units, terms }) {
  const figure = new Figure("findings");
  const choice = /** @type {HTMLSelectElement} */ ($("term"));
  const show = () => {
    for (const node of document.querySelectorAll("[data-term]")) {
      node.toggleAttribute("hidden", node.getAttribute("data-term") !== choice.value);
    }
    figure.draw((width) => forecastPlot(units, terms[Number(choice.value)], width));
  };
  choice.onchange = show;
  show();
}

if (PLAN.power) {
  const data = PLAN.power;
  for (const kind of data.kinds) new Figure(`power-${kind.name}`).draw((width) => powerPlot(data, kind, width));
}
if (PLAN.forecast) showForecasts(PLAN.forecast);

$("copy").onclick = () => {
  getSelection()?.selectAllChildren($("grant"));
  $("copied").textContent = document.execCommand("copy") ? "Copied." : "Selected: press Ctrl+C to copy it.";
};
