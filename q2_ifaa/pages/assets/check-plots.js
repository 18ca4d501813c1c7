// The histograms among the report's checks.
"use strict";

// Stacked bars of `items`, each a [bin, kind]. Bin i runs from `edge(i)` to `edge(i + 1)`.
function histogram(items, edge, noun, labels) {
  const tallies = new Map();
  for (const [bin, kind] of items) {
    if (!tallies.has(bin))
      tallies.set(
        bin,
        labels.map(() => 0),
      );
    tallies.get(bin)[kind]++;
  }
  return [...tallies].flatMap(([bin, counts]) => {
    let top = 0;
    return counts
      .map((n, kind) => ({
        from: edge(bin),
        to: edge(bin + 1),
        bottom: top,
        top: (top += n),
        kind,
        tip: [counted(n, noun), labels[kind]],
      }))
      .filter((bar) => bar.top > bar.bottom);
  });
}

function bars(values, x, y, color) {
  return layer(
    values,
    { type: "rect", stroke: "white", strokeWidth: 0.5 },
    {
      x,
      x2: { field: "to" },
      y: { field: "top", type: "quantitative", ...y },
      y2: { field: "bottom" },
      color,
    },
  );
}

const countAxis = (title) => ({ axis: { title, tickCount: 4, tickMinStep: 1, format: ",d" } });

function spreadSpec(term, rows, width) {
  const estimated = withoutVague(rows);
  const nVague = rows.filter((row) => row.folds).length - estimated.length;
  if (!estimated.length) return null;
  const inner = width - AXIS_ROOM;
  const [low, high] = span([0, ...estimated.map((row) => row.lfc)]);
  const size = (high - low) / 36;
  const entries = [
    ["references", COLOURS.ink],
    ["other features", COLOURS.grey],
  ];
  const items = estimated.map((row) => [Math.round(row.lfc / size), Number(!row.feature.reference)]);
  const x = ratioChannel("from", [low, high], inner, wrap(term.scale + term.per, inner));
  const color = colourKey(entries, inner);
  if (items.every(([, kind]) => kind)) color.legend = null;
  return {
    description: `Spread of effects, ${term.title}`,
    title: {
      text: wrap(term.title, inner, 13),
      subtitle: wrap(sentences(ifSaving(term.basis), nVague && `Not drawn: ${counted(nVague, "vague estimate")}.`), inner),
      fontSize: 12,
      frame: "group",
      offset: 6,
    },
    width: inner,
    height: 180,
    layer: [
      bars(
        histogram(
          items,
          (bin) => (bin - 0.5) * size,
          "feature",
          entries.map(([label]) => label),
        ),
        x,
        countAxis("Features"),
        color,
      ),
      layer([{ from: 0 }], { type: "rule", color: COLOURS.soft, strokeDash: [4, 3] }, { x }),
    ],
  };
}

function countsSpec(width) {
  const { n_references: most, permutation_maxima: maxima, threshold } = DATA.selection;
  const inner = width - AXIS_ROOM;
  const entries = [
    ["set A", COLOURS.ink],
    ["other features", COLOURS.grey],
  ];
  const items = FEATURES.filter((feature) => feature.count !== null).map((feature) => [
    feature.count,
    Number(!feature.associated),
  ]);
  const edge = (count) => count - 0.5;
  const features = histogram(
    items,
    edge,
    "feature",
    entries.map(([label]) => label),
  );
  const shuffles = histogram(
    maxima.map((count) => [Math.floor(count), 0]),
    edge,
    "shuffle",
    [""],
  );
  const x = (title) => ({
    field: "from",
    type: "quantitative",
    scale: { domain: [-0.5, most + 0.5], nice: false, zero: false },
    axis: { title, grid: false, values: range(0, most + 1, Math.ceil(most / 8)), format: "d" },
  });
  const line = (title) =>
    layer(
      [{ from: threshold }],
      { type: "rule", color: COLOURS.down, strokeWidth: 1.5, strokeDash: [4, 3] },
      { x: x(title) },
    );
  const right = threshold > most / 2;
  const label = layer(
    [{ from: threshold }],
    {
      type: "text",
      text: `threshold: ${brief(threshold)}`,
      align: right ? "right" : "left",
      dx: right ? -5 : 5,
      baseline: "bottom",
    },
    { x: x(null), y: { value: -1 } },
  );
  // On a plain scale the many features at 0 would flatten the few in set A.
  const tallest = Math.max(1, ...features.map((bar) => bar.top));
  const y = {
    scale: { type: "symlog", domain: [0, tallest], nice: false },
    axis: { title: "Features", format: ",d", values: [0, 1, 10, 100, 1e3, 1e4, 1e5].filter((n) => n <= tallest) },
  };
  const title = wrap("Selection count (for a shuffle, its highest)", inner);
  return {
    description: "Selection counts against the permutation threshold",
    spacing: 10,
    vconcat: [
      { width: inner, height: 110, layer: [bars(features, x(null), y, colourKey(entries, inner)), line(null), label] },
      {
        width: inner,
        height: 60,
        layer: [bars(shuffles, x(title), countAxis("Shuffles"), { value: COLOURS.grey }), line(title)],
      },
    ],
  };
}
