// The ordination of the samples, coloured by any metadata column.
"use strict";

/** @type {{axes: number[][], titles: string[]}} */
const ORDINATION = JSON.parse($("ordination-data").textContent ?? "");

/**
 * Numbers get a gradient. Levels get a colour each and a key, unless they outnumber the colours.
 * @param {SampleColumn} column
 * @param {number} width
 */
function ordinationColours({ name, levels }, width) {
  if (!levels) {
    const legend = { title: fit(name, width - 30), gradientLength: Math.min(200, width - 60) };
    return { field: "kind", type: "quantitative", scale: { scheme: "viridis" }, legend };
  }
  const key = colourKey(
    levels.map((level, i) => [level, GROUP_COLOURS[i % GROUP_COLOURS.length]]),
    width,
  );
  return levels.length > GROUP_COLOURS.length ? { ...key, legend: null } : key;
}

/**
 * @param {SampleColumn} column
 * @param {number} width
 */
function ordinationSpec(column, width) {
  const [first, second] = ORDINATION.axes;
  const dots = DATA.samples.ids.map((id, i) => ({
    x: first[i],
    y: second[i],
    kind: column.values[i],
    tip: [id, `${column.name}: ${valueText(column, i)}`],
  }));
  const [x, y] = ["x", "y"].map((field, i) => ({
    field,
    type: "quantitative",
    scale: { domain: span(ORDINATION.axes[i]), nice: false, zero: false },
    axis: { title: ORDINATION.titles[i], tickCount: 5, grid: false },
  }));
  const mark = { type: "circle", size: dots.length > 300 ? 20 : 50, opacity: 0.8 };
  const [known, unknown] = [true, false].map((wanted) => dots.filter((dot) => (dot.kind !== null) === wanted));
  const remarks = [
    unknown.length ? "Grey samples have no value." : "",
    (column.levels?.length ?? 0) > GROUP_COLOURS.length ? "Colours repeat: point at a dot for its level." : "",
  ];
  return {
    description: `Ordination of the samples by ${column.name}`,
    nMarks: dots.length,
    title: heading(`Samples by ${column.name}`, remarks.join(" ").trim(), width),
    width: width - 70,
    height: 280,
    layer: [
      layer(unknown, { ...mark, color: COLOURS.grey }, { x, y }),
      layer(known, mark, { x, y, color: ordinationColours(column, width - 70) }),
    ],
  };
}

{
  const figure = new Figure("ordination");
  const choice = /** @type {HTMLSelectElement} */ ($("colour-by"));
  const draw = () => figure.draw((width) => ordinationSpec(DATA.columns[Number(choice.value)], width));
  choice.onchange = draw;
  draw();
}
