// The findings of all comparisons in one picture: features by comparisons.
"use strict";

const NARROWEST_CELL = 16;
const OVERVIEW_SHAPES = { up: "triangle-up", down: "triangle-down", mixed: "diamond", "": "circle" };

// The features that are a finding in any comparison, each as its rows: those of the leading one, then the surest.
function overviewRows() {
  const surest = (rows) => Math.min(...rows.filter((row) => row.way).map((row) => row.p));
  const best = (rows) => Math.min(...rows.map(standing));
  const leads = (rows) => Number(Boolean(rows[DATA.lead].way));
  return FEATURES.filter(({ position }) => DATA.terms.some((term) => pooled(term.rows.way, position)))
    .map(({ position }) => DATA.terms.map((term) => rowOf(term, position)))
    .sort((a, b) => leads(b) - leads(a) || best(a) - best(b) || surest(a) - surest(b));
}

// Features that changed alike come together.
function byPattern(a, b) {
  const rank = (row) => ["up", "mixed", "", "down"].indexOf(row.way);
  return a.map((row, i) => rank(row) - rank(b[i])).find(Boolean) ?? 0;
}

// The numbers that a finding rests on.
function cellText(row, room) {
  const presence = row.evidence !== "abundance" && backs(row, row.presence) && presenceText(row);
  const text = [restsOnAbundance(row) && row.folds && `×${row.folds[0]}`, presence].filter(Boolean);
  const choices = row.way === "mixed" ? [text.join(", "), "mixed"] : text;
  return choices.find((choice) => textWidth(choice, 11) <= room) ?? "";
}

function overviewSpec(features, extent, width) {
  const step = 20;
  const longest = Math.max(...features.map(([row]) => textWidth(fullName(row.feature))));
  const left = Math.min(longest + 14, 0.42 * width);
  const room = width - left - 14;
  const shown = range(0, DATA.terms.length)
    .sort((a, b) => (b === DATA.lead) - (a === DATA.lead) || DATA.terms[b].nFindings - DATA.terms[a].nFindings)
    .slice(0, Math.floor(room / NARROWEST_CELL))
    .sort((a, b) => a - b);
  const cell = Math.min(150, room / shown.length);
  const titles = shown.map((position) => DATA.terms[position].title);
  const upright = titles.every(
    (title) =>
      title.split(" ").every((word) => textWidth(word, 11) <= cell - 8) && wrap(title, cell - 8, 11).length < 5,
  );
  const heads = titles.map((title, i) => {
    const label = upright ? wrap(title, cell - 8, 11) : [fit(title, 200, 11)];
    return { x: (i + 0.5) * cell, y: -6 - 13 * (label.length - 1), label, tip: [title] };
  });

  const sorted = features.toSorted(byPattern);
  const roomy = cell >= 90;
  const cells = sorted.flatMap((rows, i) =>
    shown.map((position, j) => {
      const row = rows[position];
      return {
        feature: row.feature.position,
        term: position,
        tip: [row.term.title, ...tipOf(row)],
        kind: kindOf(row.way),
        shape: OVERVIEW_SHAPES[row.way],
        size: row.way ? 90 : row.q === null ? 0 : 9,
        tint: row.way ? 0.13 : 0,
        hollow: row.evidence === "presence" && row.way !== "mixed",
        label: row.way && roomy ? cellText(row, cell - 26) : "",
        from: j * cell,
        to: (j + 1) * cell - 2,
        x: j * cell + (roomy ? 11 : cell / 2 - 1),
        top: i * step,
        bottom: (i + 1) * step - 2,
        y: (i + 0.5) * step - 1,
      };
    }),
  );
  const names = sorted.map(([{ feature }], i) => ({
    label: fitName(feature, left - 12),
    tip: [feature.name, feature.id, feature.lineage],
    y: (i + 0.5) * step - 1,
  }));

  const color = wayKey({ up: "higher or rising", down: "lower or falling", mixed: "mixed" }, cells, room);
  const place = { x: raw("x"), y: raw("y") };
  const box = { x: raw("from"), x2: { field: "to" }, y: raw("top"), y2: { field: "bottom" } };
  const glyph = { type: "point", filled: true, opacity: 1 };
  const shape = raw("shape", "nominal");
  const text = { field: "label" };
  const notes = [
    extent,
    ifSaving(DATA.basis),
    cells.some((each) => each.hollow) && "A hollow mark rests on presence.",
    roomy && "× is a fold change, and points are a change in the percentage of samples that show the feature.",
    roomy && DATA.terms.some((term) => term.per) && "Trends are per step, and slopes per unit or SD.",
    roomy && DATA.terms.some((term) => term.columns[1]) && "An interaction compares two such changes.",
    shown.length < DATA.terms.length && `Only the ${shown.length} comparisons with the most findings fit.`,
  ];
  return {
    description: "Findings in every comparison",
    title: heading("Findings in every comparison", notes.filter(Boolean).join(" "), width),
    width: cell * shown.length,
    height: sorted.length * step,
    layer: [
      layer(cells, { type: "rect" }, { ...box, color, opacity: raw("tint") }),
      { name: "glyphs", ...layer(cells, glyph, { ...place, shape, color, size: raw("size") }) },
      layer(
        cells.filter((each) => each.hollow),
        { ...glyph, size: 26, color: "white" },
        { ...place, shape },
      ),
      layer(cells, { type: "text", align: "left", dx: 10, fontSize: 11 }, { ...place, text }),
      layer(names, { type: "text", align: "right" }, { x: { value: -8 }, y: raw("y"), text }),
      layer(
        heads,
        {
          type: "text",
          fontSize: 11,
          lineHeight: 13,
          ...(upright ? { baseline: "bottom" } : { angle: 270, align: "left" }),
        },
        { ...place, text },
      ),
      { name: "cells", ...layer(cells, { type: "rect", color: "transparent", cursor: "pointer" }, box) },
    ],
  };
}
