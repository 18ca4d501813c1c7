// The forest plot and the volcano plot of one term. Both mark the feature in their signal `chosen`.
"use strict";

const WAYS = ["up", "down", "mixed", "opposed", ""]; // opposed: found on presence, with a fold change that leans back
const kindOf = (way) => WAYS.indexOf(way);
const FADED = 0.2; // a finding that would fall at the chosen total load
const AT_ZERO = { datum: 0, type: "quantitative" };
const IS_CHOSEN = [{ filter: "datum.feature === chosen" }];

// A colour channel for `marks`, each with a `kind`. Only the kinds that are drawn are in its legend.
function wayKey(words, marks, width, rest = "not a finding") {
  const entries = [
    [words.up, COLOURS.up],
    [words.down, COLOURS.down],
    [words.mixed, COLOURS.mixed],
    ["found on presence; fold change leans the other way", COLOURS.ink],
    [rest, COLOURS.grey],
  ];
  const values = [...new Set(marks.map((mark) => mark.kind))].sort();
  return colourKey(entries, width, { symbolType: "circle", symbolSize: 70, symbolStrokeWidth: 0 }, values);
}

const fadedNote = (load) => load?.supposition && `Faded findings would fall ${load.supposition}.`;

// An empty layer whose legend explains hollow dots and pale bars, if any are drawn.
function markKey(hollow, pale) {
  const values = [hollow && 0, pale && 1].filter((value) => value !== false);
  const legend = {
    title: null,
    values,
    labelTexts: values.map((value) => ["rests on presence, not on fold change", "presence not clear"][value]),
    columns: 1,
    symbolType: { expr: "datum.value ? 'square' : 'circle'" },
    symbolSize: 60,
    symbolStrokeColor: COLOURS.soft,
    symbolStrokeWidth: { expr: "datum.value ? 0 : 1.5" },
  };
  const fill = { field: "key", type: "nominal", scale: { domain: [0, 1], range: ["white", "#cfd4da"] }, legend };
  return values.length ? [layer([], { type: "point" }, { fill })] : [];
}

// Room for every estimate, and most for the intervals that findings rest on. A vast one is cut with an arrow.
function forestDomain(rows) {
  const [least, most] = vega.extent([0, ...rows.map((row) => row.lfc)]);
  const spare = Math.max(Math.log(5), (most - least) / 8);
  const reach = (row) => [Math.max(row.lower, least - spare), Math.min(row.upper, most + spare)];
  const [low, high] = vega.extent([0, ...rows.flatMap((row) => (restsOnAbundance(row) ? reach(row) : [row.lfc]))]);
  const slack = rows.some(restsOnAbundance) ? (high - low) / 8 : Math.log(30);
  return span(
    [0, ...rows.flatMap((row) => [Math.max(row.lower, low - slack), Math.min(row.upper, high + slack)])],
    0.03,
  );
}

// `scaleRows` set the axes, so that they stay the same from page to page. `load` is the control, if there is one.
function forestSpec(term, rows, scaleRows, subtitle, chosen, load, width) {
  if (!rows.length) return null;
  const narrow = width < 560; // then each name goes above its row
  const step = narrow ? 34 : 21;
  const height = rows.length * step;
  const longest = Math.max(...rows.map((row) => textWidth(fullName(row.feature))));
  const left = narrow ? 0 : Math.min(longest + 14, 0.42 * width);
  const falls = (row) => load?.falls(row);
  const words = [
    ["Mean share", "share", rows.some((row) => row.share !== null)],
    ["Verdict", "verdict", rows.some((row) => row.verdict)],
  ].filter(([, , known]) => known && !narrow);
  const right = words.length && 74 * words.length - 12;
  const sideShare = 2 * scaleRows.filter(restsOnAbundance).length < scaleRows.length ? 0.38 : 0.27;
  const side = scaleRows.some((row) => row.evidence !== "abundance" && row.presence !== null)
    ? Math.round(sideShare * (width - left - right))
    : 0;
  const main = width - left - right - (side && side + 26) - 14;

  const domain = forestDomain(scaleRows.filter((row) => row.folds));
  const values = rows.map((row, i) => ({
    feature: row.feature.position,
    tip: tipOf(row),
    // Each part has the colour of its own direction, so a mixed finding shows both.
    kind: kindOf(backs(row, row.lfc) ? wayOf(row.lfc) : ""),
    presenceKind: kindOf(backs(row, row.presence) ? wayOf(row.presence) : ""),
    share: percentText(row.share),
    verdict: row.verdict,
    fade: falls(row) ? FADED : 1,
    label: fitName(row.feature, narrow ? main + side : left - 12),
    labelFade: falls(row) ? 2 * FADED : 1,
    top: i * step,
    bottom: (i + 1) * step,
    y: i * step + (narrow ? 24 : step / 2),
    labelY: i * step + (narrow ? 10 : step / 2),
    lfc: row.folds ? row.lfc : null,
    lower: Math.max(row.lower, domain[0]),
    upper: Math.min(row.upper, domain[1]),
    hollow: Boolean(row.way) && !restsOnAbundance(row),
    presence: row.presence === null ? null : 100 * row.presence,
    strength: (row.evidence === "abundance" ? 0.25 : 1) * (falls(row) ? FADED : 1),
  }));
  const estimated = values.filter((value) => value.lfc !== null);
  const arrows = estimated
    .flatMap((value) => [
      value.lower === domain[0] && { ...value, lfc: value.lower, shape: "triangle-left" },
      value.upper === domain[1] && { ...value, lfc: value.upper, shape: "triangle-right" },
    ])
    .filter(Boolean);
  const missing = values.filter((value) => value.lfc === null);
  const aside = domain[1] > -domain[0] ? { align: "left", dx: 6 } : { align: "right", dx: -6 };

  const y = raw("y");
  const bars = values.filter((value) => value.presence !== null).map((bar) => ({ ...bar, kind: bar.presenceKind }));
  const rest = term.nFindings ? "leans the other way, not clearly" : undefined;
  const color = wayKey(term, side ? [...estimated, ...bars] : estimated, main + side + right, rest);
  const opacity = raw("fade");
  const x = ratioChannel("lfc", domain, main, wrap(`${term.scale}${term.per} (95% CI)`, main));
  x.axis.grid = !narrow;
  const band = (from, to, mark) =>
    layer(
      values,
      { type: "rect", ...mark },
      {
        x: { value: from },
        x2: { value: to },
        y: raw("top"),
        y2: { field: "bottom" },
      },
    );
  const highlight = (from, to) => ({ ...band(from, to, { color: COLOURS.ink, opacity: 0.07 }), transform: IS_CHOSEN });
  const target = (from, to) => band(from, to, { color: "transparent", cursor: "pointer" });
  const zero = layer(
    values,
    { type: "tick", orient: "vertical", size: narrow ? 12 : step, color: COLOURS.soft, opacity: 1 },
    { x: AT_ZERO, y },
  );
  const dot = (hollow, mark) =>
    layer(
      estimated.filter((value) => value.hollow === hollow),
      { type: "circle", opacity: 1, ...mark },
      { x, y, ...(!mark.color && { color, opacity }) },
    );

  const wordsAfter = (edge) =>
    words.flatMap(([title, field], i) => {
      const [mark, x] = [{ type: "text", align: "left", fontSize: 11 }, { value: edge + 14 + 74 * i }];
      return [
        layer([{}], { ...mark, text: title, color: COLOURS.soft }, { x, y: { value: -7 } }),
        layer(values, mark, { x, y, text: { field }, opacity: raw("labelFade") }),
      ];
    });
  const isPale = (row) => side > 0 && Boolean(row.way) && row.evidence === "abundance" && row.presence !== null;

  const effects = {
    width: main,
    height,
    layer: [
      highlight(-left, main),
      layer(
        estimated,
        { type: "rule", strokeWidth: 1.6 },
        { x: { ...x, field: "lower" }, x2: { field: "upper" }, y, color, opacity },
      ),
      zero,
      layer(
        arrows,
        { type: "point", filled: true, size: 45, opacity: 1 },
        { x, y, color, opacity, shape: raw("shape", "nominal") },
      ),
      dot(false, { size: 70 }),
      dot(true, { size: 70 }),
      dot(true, { size: 28, color: "white" }),
      layer(
        missing,
        { type: "text", text: "no estimate", fontSize: 11, color: COLOURS.soft, ...aside },
        { x: AT_ZERO, y },
      ),
      ...markKey(
        estimated.some((value) => value.hollow),
        rows.some(isPale),
      ),
      ...(side ? [] : wordsAfter(main)),
      target(-left, main),
      {
        name: "names",
        ...layer(
          values,
          { type: "text", align: narrow ? "left" : "right", cursor: "pointer" },
          { x: { value: narrow ? 0 : -10 }, y: raw("labelY"), text: { field: "label" }, opacity: raw("labelFade") },
        ),
      },
    ],
  };

  const reach = 100 * vega.extent(scaleRows.map((row) => Math.abs(row.presence)))[1] || 1;
  const tick = [5, 2, 1, 0.5].map((digit) => digit * 10 ** Math.floor(Math.log10(reach))).find((size) => size <= reach);
  const presence = {
    width: side,
    height,
    layer: [
      highlight(-26, side),
      layer(
        bars,
        { type: "bar", size: 8, orient: "horizontal" },
        {
          x: {
            field: "presence",
            type: "quantitative",
            stack: null,
            scale: { domain: [-reach, reach], nice: false },
            axis: {
              title: [narrow ? "Presence" : "Change in presence", ...wrap(`(% points${term.per})`, side + 10)],
              values: [-tick, 0, tick],
              format: ".3~g",
              grid: false,
              labelFlush: true,
            },
          },
          y,
          color,
          opacity: raw("strength"),
        },
      ),
      zero,
      ...wordsAfter(side),
      target(0, side),
    ],
  };
  return {
    description: `Forest plot, ${term.title}`,
    title: heading(term.title, sentences(subtitle, ifSaving(`${term.meaning} ${term.basis}`), fadedNote(load)), width),
    params: [{ name: "chosen", value: saving ? -1 : chosen }],
    hconcat: side ? [effects, presence] : [effects],
    bounds: "flush",
    spacing: 26,
  };
}

function volcanoSpec(term, rows, chosen, load, width) {
  const shown = rows.filter((row) => row.folds && row.p !== null).reverse(); // the surest on top
  if (!shown.length) return null;
  const [low, high] = span([0, ...withoutVague(shown).map((row) => row.lfc)]);
  const height = (p) => -Math.log10(Math.max(p, 1e-300));
  const values = shown.map((row) => ({
    feature: row.feature.position,
    tip: tipOf(row),
    kind: kindOf(row.way && !backs(row, row.lfc) ? "opposed" : row.way),
    fade: load.falls(row) ? FADED : 0.8,
    lfc: Math.max(low, Math.min(row.lfc, high)),
    shape: row.lfc < low ? "triangle-left" : row.lfc > high ? "triangle-right" : "circle",
    sure: height(row.p),
  }));
  const cutoff = term.largestP === null || DATA.findsSetA ? [] : [{ sure: height(term.largestP) }];
  const inner = width - 76;
  const x = ratioChannel("lfc", [low, high], inner, wrap(term.scale + term.per, inner));
  const y = {
    field: "sure",
    type: "quantitative",
    scale: { domain: [0, 1.08 * Math.max(3, cutoff[0]?.sure ?? 0, values.at(-1).sure)], nice: false },
    axis: {
      title: "p value (surer →)",
      tickCount: 5,
      tickMinStep: 1,
      labelExpr: "datum.value < 4 ? format(pow(10, -datum.value), '~f') : '1e-' + datum.value",
    },
  };
  const notes = [
    `${term.title}.`,
    ifSaving(term.basis),
    cutoff.length && `Findings reach the dashed line (${DATA.qName} ≤ ${DATA.fdr}).`,
    values.some((value) => value.shape !== "circle") && "Triangles are vague estimates beyond the axis.",
    fadedNote(load),
  ];
  const dots = { type: "point", filled: true, size: values.length > 2000 ? 18 : 44, cursor: "pointer" };
  return {
    description: `Volcano plot, ${term.title}`,
    nMarks: values.length,
    title: heading("Size and certainty of every change", notes.filter(Boolean).join(" "), width),
    params: [{ name: "chosen", value: saving ? -1 : chosen }],
    width: inner,
    height: 260,
    layer: [
      layer([{ lfc: 0 }], { type: "rule", color: COLOURS.soft }, { x }),
      layer(cutoff, { type: "rule", color: COLOURS.soft, strokeDash: [4, 3] }, { y }),
      {
        name: "dots",
        ...layer(values, dots, {
          x,
          y,
          shape: raw("shape", "nominal"),
          color: wayKey(term, values, inner),
          opacity: raw("fade"),
        }),
      },
      {
        ...layer(values, { type: "point", size: 170, color: COLOURS.ink, opacity: 1 }, { x, y }),
        transform: IS_CHOSEN,
      },
    ],
  };
}
