// The heatmap as a Vega-Lite spec, laid out in pixels.
"use strict";

const CELL_HEIGHT = 16;
const NOT_SELECTED = "#d5d9de";

// The columns of the map: samples in the order of a metadata column, missing values last.
function orderSamples(column) {
  const key = (sample) => column.values[sample] ?? Infinity;
  return range(0, column.values.length).sort((a, b) => (key(a) === key(b) ? 0 : key(a) - key(b)));
}

// Stretches of equal values, as { value, start, stop }.
function stretches(values) {
  const found = [];
  values.forEach((value, i) => {
    if (i && value === values[i - 1]) found.at(-1).stop++;
    else found.push({ value, start: i, stop: i + 1 });
  });
  return found;
}

// A row is one shape, not a mark per cell, which keeps a map of thousands of samples quick and its SVG small.
function rowShape(present, cell) {
  const gap = cell >= 7 ? 1 : 0;
  const parts = gap ? present.map((value, start) => ({ value, start, stop: start + 1 })) : stretches(present);
  return parts
    .filter((part) => part.value)
    .map(({ start, stop }) => {
      const length = brief((stop - start) * cell - gap, 4);
      return `M${(start * cell).toFixed(2)},0h${length}v${CELL_HEIGHT}h-${length}Z`;
    })
    .join("");
}

// The strip above the map, which shows the column that orders the samples.
function stripLayers(column, order, cell, width, offset) {
  const groups = stretches(order.map((sample) => column.values[sample])).map(({ value, start, stop }) => ({
    kind: value,
    from: start * cell,
    to: stop * cell - (cell >= 7 ? 1 : 0),
    middle: ((start + stop) * cell) / 2,
    name: [levelLabel(column, valueText(column, order[start])), valueText(column, order[start])].find(
      (name) => textWidth(name, 11) + 6 <= (stop - start) * cell,
    ),
    tip: [`${column.name}: ${valueText(column, order[start])}`, counted(stop - start, "sample")],
  }));
  const valued = groups.filter((group) => group.kind !== null);
  const named = groups.filter((group) => group.name);
  const title = named.length === groups.length ? null : fit(column.name, width);
  let color;
  if (!column.levels) {
    color = {
      field: "kind",
      type: "quantitative",
      scale: { range: ["#d5ece2", "#0d5a3c"], interpolate: "lab", zero: false },
      legend: title && { title, offset, gradientLength: 150, gradientThickness: 10, format: ".6~g" },
    };
  } else if (column.levels.length <= GROUP_COLOURS.length) {
    const entries = column.levels.map((level, i) => [levelLabel(column, level), GROUP_COLOURS[i]]);
    color = colourKey(entries, width, { title, offset, symbolType: "square" });
    if (!title) color.legend = null;
  } else {
    // More levels than colours that can be told apart: shades only mark where one ends.
    valued.forEach((group, i) => {
      group.shade = i % 2 ? COLOURS.grey : COLOURS.soft;
    });
    color = raw("shade", "nominal");
  }
  const box = { x: raw("from"), x2: { field: "to" }, y: { value: -16 }, y2: { value: -5 } };
  return [
    layer(valued, { type: "rect" }, { ...box, color }),
    layer(
      groups.filter((group) => group.kind === null),
      { type: "rect", fill: "white", stroke: COLOURS.grey },
      box,
    ),
    layer(
      named,
      { type: "text", fontSize: 11, baseline: "bottom" },
      { x: raw("middle"), y: { value: -19 }, text: { field: "name" } },
    ),
  ];
}

// `rows` are features with their `signed` count; `order` is from `orderSamples`.
function heatmapSpec(term, rows, column, order, subtitle, width) {
  const most = DATA.references;
  const longest = Math.max(textWidth(column.name), ...rows.map((row) => textWidth(fullName(row))));
  const narrow = width < 560; // then each name goes above its row
  const step = CELL_HEIGHT + (narrow ? 18 : 1);
  const left = narrow ? 0 : Math.min(longest + 10, 0.42 * width, 380);
  const right = 74;
  const cell = Math.min(40, (width - left - right - 10) / order.length);
  const inner = cell * order.length;
  const height = rows.length * step;
  const values = rows.map((row, i) => ({
    feature: i,
    top: (i + 1) * step - CELL_HEIGHT - 1,
    middle: (i + 1) * step - CELL_HEIGHT / 2,
    labelY: i * step + 9,
    shape: rowShape(
      order.map((sample) => row.present[sample]),
      cell,
    ),
    signed: row.signed,
    label: fitName(row, narrow ? width - 16 : left - 10),
    count: row.signed ? `${row.signed > 0 ? "+" : "−"}${Math.abs(row.signed)}` : "0",
    set: row.here ? "●" : row.associated ? "○" : "",
    tip: [row.name, row.id, row.lineage],
  }));
  const ids =
    cell < 11
      ? []
      : order.map((sample, i) => ({
          x: (i + 0.5) * cell,
          label: fit(DATA.samples.ids[sample], 110, 10),
          tip: [DATA.samples.ids[sample]],
        }));
  const offset = 20 + Math.max(12, ...ids.map(({ label }) => textWidth(label, 10))); // of the legends, under the ids
  const legendWidth = width - left - 10;
  const ends = [...new Set([-most, 0, most])];
  const fill = {
    field: "signed",
    type: "quantitative",
    scale: {
      domain: [-most, -(most + 0.5) / 2, -0.5, -0.49, 0.49, 0.5, (most + 0.5) / 2, most],
      range: ["#b34d00", "#f59a3c", "#fddcb5", NOT_SELECTED, NOT_SELECTED, "#c2dff5", "#539bd1", "#0b4a8a"],
      interpolate: "lab",
    },
    legend: {
      title: [
        ...wrap(`Selection count. Orange: ${term.down}. Blue: ${term.up}.`, legendWidth),
        ...wrap(`${rows.some((row) => !row.signed) ? "Grey: neither. " : ""}Blank: absent.`, legendWidth),
      ],
      titleLineHeight: 16,
      offset,
      gradientLength: Math.min(220, legendWidth),
      gradientThickness: 10,
      values: ends,
      labelTexts: [`−${most}`, "0", `+${most}`],
    },
  };
  const text = (data, mark, x, y, field) => layer(data, { type: "text", ...mark }, { x, y, text: { field } });
  const head = (label, x, align, y = -4) =>
    text(
      [{ label }],
      { align, baseline: "bottom", fontSize: 11, color: COLOURS.soft },
      { value: x },
      { value: y },
      "label",
    );
  const foot = ids.length
    ? text(
        ids,
        { angle: 270, align: "right", fontSize: 10, color: COLOURS.soft },
        raw("x"),
        { value: height + 4 },
        "label",
      )
    : head(counted(order.length, "sample"), inner / 2, "center", height + 16);
  return {
    description: `Heatmap, ${term.title}`,
    title: heading(term.title, subtitle, width),
    width: inner,
    height,
    resolve: {
      scale: { color: "independent", fill: "independent" },
      legend: { color: "independent", fill: "independent" },
    },
    layer: [
      // A shape is drawn at half the root of its size, so 4 leaves it in pixels.
      layer(
        values,
        { type: "point", size: 4, opacity: 1, stroke: null, filled: true },
        { x: { value: 0 }, y: raw("top"), shape: raw("shape", "nominal"), fill },
      ),
      ...stripLayers(column, order, cell, legendWidth, offset),
      text(values, { align: narrow ? "left" : "right" }, { value: narrow ? 2 : -8 }, raw("labelY"), "label"),
      text(values, { align: "right" }, { value: inner + 36 }, raw("middle"), "count"),
      text(values, { fontSize: 10 }, { value: inner + 58 }, raw("middle"), "set"),
      narrow ? head(fit(column.name, inner, 11), 0, "left", -33) : head(fit(column.name, left - 10, 11), -8, "right"),
      head("Count", inner + 36, "right"),
      head("Set A", inner + 58, "center"),
      foot,
      {
        name: "cells",
        ...layer(
          [{}],
          { type: "rect", fill: "transparent", stroke: narrow ? null : COLOURS.grid },
          { x: { value: 0 }, x2: { value: inner }, y: { value: 0 }, y2: { value: height } },
        ),
      },
    ],
  };
}
