// The forest plot and the volcano plot of one term. Both mark the feature in their signal `chosen`.
"use strict";

const kindOf = (row) => [1, 2, 0][row.direction + 1];
const IS_CHOSEN = [{ filter: "datum.feature === chosen" }];

function directionKey(term, rows, width) {
  const entries = [[term.up, COLOURS.up], [term.down, COLOURS.down], ["not a finding", COLOURS.grey]];
  const key = colourKey(entries, width, { symbolType: "circle", symbolSize: 70, symbolStrokeWidth: 0 });
  key.legend.values = [...new Set(rows.map(kindOf))].sort();
  return key;
}

// `scaleRows` set the axes, so that they stay the same from page to page.
function forestSpec(term, rows, scaleRows, subtitle, chosen, width) {
  if (!rows.length) return null;
  const narrow = width < 560; // then each name goes above its row
  const step = narrow ? 34 : 21;
  const height = rows.length * step;
  const longest = Math.max(...rows.map((row) => textWidth(fullName(row.feature))));
  const left = narrow ? 0 : Math.min(longest + 14, 0.4 * width);
  const side = scaleRows.some((row) => row.presence !== null) ? (narrow ? 80 : 130) : 0;
  const main = width - left - (side && side + 26) - 14;

  // The interval of a finding on presence can be vast; it is cut, with an arrow, to leave room for the others.
  const domain = span([0, ...scaleRows.filter((row) => row.folds)
    .flatMap((row) => (row.evidence === "presence" ? [row.lfc] : [row.lower, row.upper]))]);
  const values = rows.map((row, i) => ({
    feature: row.feature.position,
    tip: tipOf(row),
    kind: kindOf(row),
    label: fitName(row.feature, narrow ? main + side : left - 12),
    top: i * step,
    bottom: (i + 1) * step,
    y: i * step + (narrow ? 24 : step / 2),
    labelY: i * step + (narrow ? 10 : step / 2),
    lfc: row.folds ? row.lfc : null,
    lower: Math.max(row.lower, domain[0]),
    upper: Math.min(row.upper, domain[1]),
    hollow: row.evidence === "presence",
    presence: row.presence === null ? null : 100 * row.presence,
  }));
  const estimated = values.filter((value) => value.lfc !== null);
  const arrows = estimated.flatMap((value) => [
    value.lower === domain[0] && { ...value, lfc: value.lower, shape: "triangle-left" },
    value.upper === domain[1] && { ...value, lfc: value.upper, shape: "triangle-right" },
  ]).filter(Boolean);
  const missing = values.filter((value) => value.lfc === null);

  const y = raw("y");
  const color = directionKey(term, rows, main + side);
  const x = ratioChannel("lfc", domain, main, wrap(`${term.axis} (95% CI)`, main));
  const band = (from, to, mark) => layer(values, { type: "rect", ...mark }, {
    x: { value: from }, x2: { value: to }, y: raw("top"), y2: { field: "bottom" },
  });
  const highlight = (from, to) => ({ ...band(from, to, { color: COLOURS.ink, opacity: 0.07 }), transform: IS_CHOSEN });
  const target = (from, to) => band(from, to, { color: "transparent", cursor: "pointer" });
  const zero = layer([{}], { type: "rule", color: COLOURS.soft }, { x: { datum: 0, type: "quantitative" } });
  const dot = (hollow, mark) => layer(estimated.filter((value) => value.hollow === hollow),
    { type: "circle", opacity: 1, ...mark }, { x, y, ...(!mark.color && { color }) });

  const effects = {
    width: main,
    height,
    layer: [
      highlight(-left, main),
      layer(estimated, { type: "rule", strokeWidth: 1.6 }, { x: { ...x, field: "lower" }, x2: { field: "upper" }, y, color }),
      !narrow && zero,
      narrow && layer(values, { type: "tick", color: COLOURS.soft, size: 10, orient: "vertical" }, { x: { datum: 0, type: "quantitative" }, y }),
      layer(arrows, { type: "point", filled: true, size: 45, opacity: 1 }, { x, y, color, shape: raw("shape", "nominal") }),
      dot(false, { size: 70 }),
      dot(true, { size: 70 }),
      dot(true, { size: 28, color: "white" }),
      layer(missing, { type: "text", align: "left", text: "no estimate", fontSize: 11, fontStyle: "italic", color: COLOURS.soft },
        { x: { value: 4 }, y }),
      target(-left, main),
    ].filter(Boolean),
  };
  const names = layer(values, { type: "text", align: narrow ? "left" : "right", cursor: "pointer" },
    { x: { value: narrow ? 0 : -10 }, y: raw("labelY"), text: { field: "label" } });
  effects.layer.push(names);

  const reach = 100 * Math.max(1e-6, ...scaleRows.map((row) => Math.abs(row.presence)));
  const presence = {
    width: side,
    height,
    layer: [
      highlight(-26, side),
      layer(values.filter((value) => value.presence !== null), { type: "bar", size: 8, orient: "horizontal" }, {
        x: {
          field: "presence",
          type: "quantitative",
          stack: null,
          scale: { domain: [-reach, reach], nice: 2 },
          axis: { title: [narrow ? "Presence" : "Change in presence", "(% points)"], tickCount: 2, grid: false, labelFlush: true },
        },
        y,
        color,
      }),
      layer(values, { type: "tick", color: COLOURS.soft, size: narrow ? 14 : step, orient: "vertical", opacity: 1 }, { x: { datum: 0, type: "quantitative" }, y }),
      target(0, side),
    ],
  };
  if (narrow) effects.layer[1].encoding.x.axis.grid = false;
  return {
    description: `Forest plot, ${term.title}`,
    title: heading(term.title, subtitle, width),
    params: [{ name: "chosen", value: chosen }],
    hconcat: side ? [effects, presence] : [effects],
    bounds: "flush",
    spacing: 26,
  };
}

function volcanoSpec(term, rows, chosen, width) {
  const shown = rows.filter((row) => row.folds && row.q !== null).reverse(); // findings on top
  if (!shown.length) return null;
  const height = (q) => -Math.log10(Math.max(q, 1e-99));
  const values = shown.map((row) => ({
    feature: row.feature.position, tip: tipOf(row), kind: kindOf(row), lfc: row.lfc, sure: height(row.q),
  }));
  const inner = width - 72;
  const x = ratioChannel("lfc", span([0, ...values.map((value) => value.lfc)]), inner, wrap(term.axis, inner));
  const y = {
    field: "sure",
    type: "quantitative",
    scale: { domain: [0, 1.08 * Math.max(2, height(DATA.fdr), values.at(-1).sure)], nice: false },
    axis: {
      title: `${DATA.qName} value (surer →)`,
      tickCount: 5,
      tickMinStep: 1,
      labelExpr: "datum.value < 4 ? format(pow(10, -datum.value), '~f') : '1e-' + datum.value",
    },
  };
  const cutoff = [{ sure: height(DATA.fdr) }];
  return {
    description: `Volcano plot, ${term.title}`,
    nMarks: values.length,
    title: heading("Size and certainty of every change", `${term.title}. The dashed line is ${DATA.qName} = ${DATA.fdr}.`, width),
    params: [{ name: "chosen", value: chosen }],
    width: inner,
    height: 260,
    layer: [
      layer([{ lfc: 0 }], { type: "rule", color: COLOURS.soft }, { x }),
      layer(cutoff, { type: "rule", color: COLOURS.soft, strokeDash: [4, 3] }, { y }),
      layer(values, { type: "circle", size: values.length > 2000 ? 18 : 44, opacity: 0.8, cursor: "pointer" },
        { x, y, color: directionKey(term, shown, inner) }),
      { ...layer(values, { type: "point", size: 170, color: COLOURS.ink, opacity: 1 }, { x, y }), transform: IS_CHOSEN },
    ],
  };
}
