// One feature's forest plot: each cohort and their mean, for abundance and for presence.
"use strict";

const COHORT_HEIGHT = 22;

function cohortPanel(row, key, title, width) {
  const lines = [...row.cohorts.map((part, i) => [DATA.cohorts[i], part]), ["Pooled", row]];
  if (!lines.some(([, part]) => part?.[key])) return null;
  const left = Math.min(Math.max(...lines.map(([name]) => textWidth(name))) + 12, width * 0.3);
  const texts = lines.map(([, part]) => intervalText(part?.[key]?.texts));
  const inBothPanels = lines.flatMap(([, part]) => [part?.fold, part?.odds]).map((each) => intervalText(each?.texts));
  const right = width < 480 ? 0 : Math.min(Math.max(...inBothPanels.map((text) => textWidth(text))) + 14, width * 0.35);
  const inner = width - left - right - 14;
  const marks = lines.map(([name, part], i) => {
    const [log, low, high] = part?.[key]?.logs ?? [];
    const colour = COLOURS[part?.direction] ?? COLOURS.soft;
    const absent = part === row ? "not pooled" : part ? "not estimated" : "not in this cohort";
    return {
      y: (i + 0.5) * COHORT_HEIGHT,
      log,
      low,
      high,
      colour,
      fill: part?.direction ? colour : "white",
      shape: part === row ? "diamond" : "square",
      area: part === row ? 170 : 55,
      name: fit(name, left - 10),
      figures: right ? fit(texts[i], right - 10) : "",
      absent: log === undefined ? absent : "",
      tip: [name, texts[i], part?.note],
    };
  });
  const drawn = marks.filter((mark) => !mark.absent);
  // A vast interval is cut with an arrow, or it would squeeze the others into a line.
  const [least, most] = vega.extent([0, ...drawn.map((mark) => mark.log)]);
  const slack = Math.min(1.5 * vega.quantiles(drawn, [0.5], (mark) => mark.high - mark.log)[0], Math.log(100));
  const ends = drawn.flatMap((mark) => [Math.max(mark.low, least - slack), Math.min(mark.high, most + slack)]);
  const domain = span([0, ...ends]);
  const i2 = row[key === "fold" ? "lfc_i2" : "log_odds_i2"];
  const x = ratioChannel("log", domain, inner, title[1]);
  const arrows = drawn
    .flatMap((mark) => [
      mark.low < domain[0] && { ...mark, log: domain[0], shape: "triangle-left" },
      mark.high > domain[1] && { ...mark, log: domain[1], shape: "triangle-right" },
    ])
    .filter(Boolean)
    .map((arrow) => ({ ...arrow, fill: arrow.colour, area: 35 }));
  const intervals = drawn.map((m) => ({ ...m, low: Math.max(m.low, domain[0]), high: Math.min(m.high, domain[1]) }));
  const y = raw("y");
  const text = (field, pixels, mark) =>
    layer(marks, { type: "text", ...mark }, { x: { value: pixels }, y, text: { field } });
  return {
    title: { text: `${title[0]}${i2 === null ? "" : `, I² ${Math.round(100 * i2)}%`}`, fontSize: 12, offset: 4 },
    width: inner,
    height: lines.length * COHORT_HEIGHT,
    layer: [
      layer([{ log: 0 }], { type: "rule", color: COLOURS.soft }, { x }),
      layer(
        intervals,
        { type: "rule", strokeWidth: 1.5 },
        { x: { ...x, field: "low" }, x2: { field: "high" }, y, color: raw("colour", "nominal") },
      ),
      layer(
        [...drawn, ...arrows],
        { type: "point", opacity: 1 },
        {
          x,
          y,
          size: raw("area"),
          shape: raw("shape", "nominal"),
          fill: raw("fill", "nominal"),
          stroke: raw("colour", "nominal"),
        },
      ),
      text("name", -8, { align: "right" }),
      text("figures", inner + 8, { align: "left" }),
      text("absent", inner - 2, { align: "right", color: COLOURS.soft, fontSize: 11 }),
    ],
  };
}

function cohortSpec(term, row, width) {
  const panels = [
    cohortPanel(row, "fold", ["Abundance where present", `${term.scale}${term.per}`], width),
    cohortPanel(row, "odds", ["Presence", `${term.oddsScale}${term.per}`], width),
  ].filter(Boolean);
  if (!panels.length) return null;
  return {
    description: `${fullName(row.feature)} over cohorts`,
    title: heading(
      fitName(row.feature, width * 0.76),
      sentences(
        `${term.title}.`,
        ifSaving(`${term.meaning} ${term.basis}`),
        "Lines are 95% intervals. A filled square is a finding in that cohort by itself.",
      ),
      width,
    ),
    spacing: 14,
    vconcat: panels,
  };
}
