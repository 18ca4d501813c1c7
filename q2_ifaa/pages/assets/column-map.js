// For `one_at_a_time`: features by columns, as data/column_map.py orders them.
"use strict";

{
  /** @type {Record<"features" | "first" | "terms", number[]> & {z: number[][], nFeatures: number, strongest: number}} */
  const MAP = JSON.parse($("map-data").textContent ?? "");
  const STEP = 14;
  const NARROWEST = 11;
  const showAll = /** @type {HTMLInputElement} */ ($("map-all"));

  /** @param {number} width */
  const mapSpec = (width) => {
    const rows = showAll.checked ? range(0, MAP.features.length) : MAP.first;
    const features = rows.map((i) => {
      const feature = MAP.features[i];
      return { i, feature, name: DATA.features.name[feature], tag: DATA.features.tag[feature] };
    });
    const left = Math.min(Math.max(...features.map((each) => textWidth(fullName(each)))) + 14, 0.35 * width);
    const room = width - left - 14;
    const columns = MAP.terms
      .map((position, j) => ({ j, position, term: DATA.terms[position] }))
      .sort((a, b) => b.term.nFindings - a.term.nFindings)
      .slice(0, Math.floor(room / NARROWEST))
      .sort((a, b) => a.j - b.j);
    const cell = Math.min(48, room / columns.length);
    const cells = features.flatMap((each, down) =>
      columns.map(({ j, position, term }, across) => {
        const row = readRow(term, each.feature);
        const outcome =
          row.q === null ? "Not tested" : `${row.result || "No change shown"} (${DATA.qName} = ${qText(row.q)})`;
        return {
          feature: each.feature,
          term: position,
          tip: [fullName(each), term.title, outcome],
          z: MAP.z[each.i][j],
          found: Boolean(row.way),
          from: across * cell,
          to: (across + 1) * cell - 1,
          x: (across + 0.5) * cell - 0.5,
          top: down * STEP,
          bottom: (down + 1) * STEP - 1,
          y: (down + 0.5) * STEP - 0.5,
        };
      }),
    );
    const names = features.map((each, down) => ({ label: fitName(each, left - 10), y: (down + 0.5) * STEP }));
    const heads = columns.map(({ term }, across) => ({
      label: fit(term.per ? term.columns.join(" ") : term.title, 150, 10),
      tip: [term.title],
      x: (across + 0.5) * cell,
    }));
    const chosen = showAll.checked ? "those with the most findings" : "one for each kind of pattern";
    const notes = [
      "Blue goes with higher values, and orange with lower; darker is surer, not larger. A dot is a finding.",
      rows.length < MAP.nFeatures && `These are ${rows.length} of ${whole(MAP.nFeatures)} features: ${chosen}.`,
      columns.length < MAP.terms.length && `Only the ${columns.length} columns with the most findings fit.`,
    ];
    const scale = {
      domain: [-MAP.strongest, 0, MAP.strongest],
      range: [COLOURS.down, "white", COLOURS.up],
      interpolate: "rgb",
    };
    const box = { x: raw("from"), x2: { field: "to" }, y: raw("top"), y2: { field: "bottom" } };
    const text = { field: "label" };
    return {
      description: "Findings by feature and column",
      nMarks: cells.length,
      title: heading("Which features go with which column", notes.filter(Boolean).join(" "), width),
      width: cell * columns.length,
      height: rows.length * STEP,
      layer: [
        layer(
          cells,
          { type: "rect", cursor: "pointer" },
          { ...box, color: { field: "z", type: "quantitative", scale, legend: null } },
        ),
        layer(
          cells.filter((each) => each.found),
          { type: "circle", size: 12, opacity: 1, color: COLOURS.ink, cursor: "pointer" },
          { x: raw("x"), y: raw("y") },
        ),
        layer(names, { type: "text", align: "right" }, { x: { value: -6 }, y: raw("y"), text }),
        layer(
          heads,
          { type: "text", fontSize: 10, angle: 270, align: "right" },
          { x: raw("x"), y: { value: rows.length * STEP + 4 }, text },
        ),
      ],
    };
  };

  const figure = new Figure("map", (feature, term) => {
    chooseTerm(term);
    openFeature(feature);
  });
  showAll.onchange = () => figure.draw(mapSpec);
  figure.draw(mapSpec);
}
