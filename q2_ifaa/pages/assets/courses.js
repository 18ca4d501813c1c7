// Courses over time, as courses.py lays them out: the chosen feature's, and an overview of which features differ when.
"use strict";

const COURSES = DATA.courses;
const WHEN_ROWS = 25;
const MOST_PANELS = 6;
const FULL_COLOUR = Math.log(8); // the fold change at which a cell of the overview is darkest
const PANEL_GAP = 18;

const timeText = (x) => COURSES.levels[x] ?? brief(x, 6);
const number = (field) => ({ field, type: "quantitative" });

function timeChannel(width, titled = true) {
  const { levels, time, x } = COURSES;
  const axis = { title: titled ? fit(time, width) : null, labels: titled, grid: false };
  const scale = { domain: span(x, 0.04), nice: false, zero: false };
  const labelTexts = levels.map((level) => fit(level, Math.max(width / levels.length - 6, 40), 11));
  const ticks = levels.length
    ? { values: range(0, levels.length), labelTexts }
    : { tickCount: Math.floor(width / 60), format: ".8~g" };
  return { ...number("x"), scale, axis: { ...axis, ...ticks } };
}

// Numbers each stretch of `points` that a line may join. It ends at a gap, which is null; unordered visits are all apart.
function inStretches(points) {
  let stretch = 0;
  const placed = points.map((point) => {
    if (!point || !COURSES.ordered) stretch++;
    return point && { ...point, stretch };
  });
  return placed.filter(Boolean);
}

// A band from `lower` to `upper` around a line through `y`'s field, both cut off at the panel's edge. A point that is
// alone in its stretch gets a dot and an interval.
function bandLayers(points, x, y, color, interpolate) {
  const isAlone = (point) => !points.some((p) => p !== point && p.stretch === point.stretch && p.kind === point.kind);
  const [alone, joined] = [true, false].map((wanted) => points.filter((point) => isAlone(point) === wanted));
  const [interval, detail] = [{ x, y: { ...y, field: "lower" }, y2: { field: "upper" }, color }, { field: "stretch" }];
  return [
    layer(joined, { type: "area", opacity: 0.2, clip: true, interpolate }, { ...interval, detail }),
    layer(joined, { type: "line", strokeWidth: 2.5, clip: true, interpolate }, { x, y, color, detail }),
    layer(alone, { type: "rule", strokeWidth: 2.5, clip: true }, interval),
    layer(alone, { type: "circle", size: 70, opacity: 1 }, { x, y, color }),
  ];
}

// The fitted points of abundance, and those of presence.
function readFits(position) {
  if (!COURSES.fits) return [[], []];
  const numbers = new Float32Array(bytes(COURSES.fits[position]).buffer);
  const places = COURSES.grids.flatMap((grid, kind) => grid.map((x) => ({ x, kind })));
  return [0, places.length].map((start) =>
    inStretches(
      places.map((place, i) => {
        const [mean, margin] = numbers.subarray(2 * (start + i));
        return Number.isNaN(mean) ? null : { ...place, mean, lower: mean - margin, upper: mean + margin };
      }),
    ),
  );
}

function courseSpec(feature, [presenceText, ratiosText], width) {
  const { x, kinds, subjects, groups, group, passing, time } = COURSES;
  const inner = width - AXIS_ROOM;
  const present = readPresence(presenceText, x.length);
  const logs = readLogRatios(ratiosText, present);
  const samples = x.map((_, i) => ({
    x: x[i],
    kind: kinds[i],
    subject: subjects?.[i],
    mean: logs[i],
    present: present[i],
    tip: [
      DATA.samples.ids[i],
      `${time}: ${timeText(x[i])}`,
      group && `${group}: ${groups[kinds[i]]}`,
      logs[i] === null ? !present[i] && "Not seen" : `${brief(Math.exp(logs[i]), 2)} times its average`,
    ],
  }));
  const dots = samples.filter((sample) => sample.mean !== null);
  const [abundance, presence] = readFits(feature.position);
  const entries = groups.map((name, kind) => [name, GROUP_COLOURS[kind]]);
  const key = colourKey(entries, inner, { title: group && fit(group, inner), symbolType: "circle" });
  const color = group ? key : { value: COLOURS.ink };
  const domain = span(dots.map((dot) => dot.mean));
  const y = ratioChannel("mean", domain, 330, ["Abundance where present", "(1 = its average)"]);
  const [above, below] = [false, true].map((titled) => timeChannel(inner, titled));
  const nSubjects = new Set(subjects).size;
  const faint = Math.min(0.6, 1.2 / Math.sqrt(nSubjects || x.length / 8));
  const bend = COURSES.levels.length ? "linear" : "monotone";
  const share = {
    ...number("mean"),
    scale: { domain: [-0.05, 1.05], nice: false },
    axis: { title: "Present", format: "%", values: [0, 0.5, 1] },
  };
  // Without a fit, each subject gets a row of its samples, filled where the feature is seen.
  const row = { field: "subject", type: "ordinal", axis: { title: "Seen, by subject", labels: false, ticks: false } };
  const seen = { condition: { test: "datum.present", value: 1 }, value: 0 };
  const rows = layer(samples, { type: "point", size: 30 }, { x: below, y: row, color, fill: color, fillOpacity: seen });
  return {
    description: `Course of ${fullName(feature)} over ${time}`,
    nMarks: 2 * x.length,
    title: heading(fitName(feature, width * 0.76), ifSaving(DATA.basis), width),
    spacing: 12,
    vconcat: [
      {
        width: inner,
        height: 240,
        layer: [
          layer(
            subjects && COURSES.ordered ? samples : [],
            { type: "line", strokeWidth: 1, opacity: faint },
            { x: above, y, detail: { field: "subject" }, color: passing ? { value: COLOURS.soft } : color },
          ),
          layer(dots, { type: "circle", size: x.length < 200 ? 36 : 14, opacity: 1.6 * faint }, { x: above, y, color }),
          ...bandLayers(abundance, above, y, color, bend),
        ],
      },
      {
        width: inner,
        height: COURSES.fits ? 80 : Math.min(Math.max(9 * nSubjects, 80), 300),
        layer: COURSES.fits ? bandLayers(presence, below, share, color, bend) : [rows],
      },
    ],
  };
}

const rowsAlong = (series, position) =>
  series.points.map(({ x, term }) => ({ x, term, row: rowOf(DATA.terms[term], position) }));

// The series with the most findings, in their own order, and a sentence on any others.
function leadingSeries(most) {
  const count = (series) => series.points.reduce((sum, { term }) => sum + DATA.terms[term].nFindings, 0);
  const leads = (series) => series.points.some(({ term }) => term === DATA.lead);
  const kept = new Set(COURSES.series.toSorted((a, b) => leads(b) - leads(a) || count(b) - count(a)).slice(0, most));
  const note = kept.size < COURSES.series.length ? `Only the ${kept.size} with the most findings fit.` : "";
  return [COURSES.series.filter((series) => kept.has(series)), note];
}

// A row's log fold change or log odds ratio with its interval, and whether a finding rests on that.
const ON_ABUNDANCE = (row) => row.folds && [row.lfc, row.lower, row.upper, restsOnAbundance(row)];
const ON_PRESENCE = (row) => {
  const ends = ["log_odds_lower", "log_odds_upper"].map((end) => row.term.rows[end][row.feature.position]);
  return row.odds && [row.logOdds, ...ends, row.way && restsOnPresence(row, row.logOdds)];
};

function effectsSpec(feature, width) {
  const [shown, note] = leadingSeries(MOST_PANELS);
  const columns = Math.min(shown.length, Math.max(1, Math.floor(width / 300)));
  const inner = width / columns - AXIS_ROOM - PANEL_GAP;
  const along = shown.map((series) => rowsAlong(series, feature.position));
  const onPresence = DATA.hasOdds && along.flat().some(({ row }) => row.way && row.evidence !== "abundance");
  const pointsBy = (measure) =>
    along.map((rows) =>
      rows
        .filter(({ row }) => measure(row))
        .map(({ x, row }) => {
          const [mean, lower, upper, rests] = measure(row);
          const tip = [row.term.title, ...tipOf(row).slice(3)];
          return { x, mean, lower, upper, kind: kindOf(rests ? wayOf(mean) : ""), tip };
        }),
    );
  const measures = [["scale", pointsBy(ON_ABUNDANCE)], ...(onPresence ? [["oddsScale", pointsBy(ON_PRESENCE)]] : [])];
  const marks = measures.flatMap(([, points]) => points.flat());
  if (!marks.length) return null;
  const color = wayKey({ up: "found higher", down: "found lower" }, marks, width - AXIS_ROOM, "no finding rests on it");
  const blocks = measures.map(([scale, points]) => {
    // One vast interval must not flatten the rest.
    const reach = 2 * vega.quantiles(points.flat(), [0.5], (point) => point.upper - point.mean)[0];
    const ends = points.flat().flatMap((p) => [Math.max(p.lower, p.mean - reach), Math.min(p.upper, p.mean + reach)]);
    const panels = shown.map((series, i) => {
      const x = timeChannel(inner);
      const y = ratioChannel("mean", span([0, ...ends]), 220, along[i][0].row.term[scale]);
      const start = series.start === null ? [] : [{ x: series.start, mean: 0, lower: 0, upper: 0 }];
      const places = [...start, ...series.points].map((point) => point.x).sort((a, b) => a - b);
      const known = [...start, ...points[i]].map((point) => ({ ...point, kind: 0 }));
      const course = inStretches(places.map((place) => known.find((point) => point.x === place)));
      return {
        title: { text: wrap(series.title, inner, 13.5), fontSize: 12, frame: "group", offset: 6 },
        width: inner,
        height: 130,
        layer: [
          layer([{ mean: 0 }], { type: "rule", color: COLOURS.soft }, { y }),
          ...bandLayers(course, x, y, { value: COLOURS.grey }, "linear"),
          layer(
            points[i],
            { type: "rule", clip: true },
            { x, y: { ...y, field: "lower" }, y2: { field: "upper" }, color },
          ),
          layer(points[i], { type: "circle", size: 70, opacity: 1 }, { x, y, color }),
        ],
      };
    });
    return { spacing: PANEL_GAP, columns, concat: panels };
  });
  const notes = [onPresence && "Fold changes are of abundance where present, and odds ratios of being seen.", note];
  notes.push(ifSaving(DATA.basis));
  return {
    description: `Effects on ${fullName(feature)} over ${COURSES.time}`,
    title: heading(`Effects on ${fitName(feature, width * 0.6)}`, notes.filter(Boolean).join(" "), width),
    spacing: PANEL_GAP,
    vconcat: blocks,
  };
}

const inLeadingGroup = ({ row }) => row.term.group === DATA.terms[DATA.lead].group;
const leadingFirst = (a, b) => inLeadingGroup(b) - inLeadingGroup(a) || a.row.p - b.row.p;

// The features with a finding at some time: those of the leading kind of comparison, and then the surest.
function whenRows() {
  return FEATURES.map((feature) => {
    const rows = COURSES.series.flatMap((series) => rowsAlong(series, feature.position));
    const surest = rows.filter(({ row }) => row.way).sort(leadingFirst)[0];
    return surest && { feature, ...surest };
  })
    .filter(Boolean)
    .sort(leadingFirst);
}

function whenSpec(features, extent, width) {
  const step = 18;
  const left = Math.min(Math.max(...features.map(({ feature }) => textWidth(fullName(feature)))) + 14, 0.36 * width);
  const room = width - left - 14;
  const most = Math.max(...COURSES.series.map((series) => series.points.length));
  const [shown, note] = leadingSeries(Math.max(1, Math.floor(room / Math.max(most * 14 + PANEL_GAP, 130))));
  const panel = Math.min(room / shown.length, most * 60 + 100);
  // Features that moved the same way at the same time come together.
  const sorted = features.toSorted(
    (a, b) => inLeadingGroup(b) - inLeadingGroup(a) || kindOf(a.row.way) - kindOf(b.row.way) || a.x - b.x,
  );
  const sizeOf = (series) => (panel - PANEL_GAP) / series.points.length;
  const cells = sorted.flatMap(({ feature }, i) =>
    shown.flatMap((series, j) =>
      rowsAlong(series, feature.position).map(({ term, row }, k) => ({
        feature: feature.position,
        term,
        tip: [row.term.title, ...tipOf(row)],
        kind: kindOf(row.way),
        shape: OVERVIEW_SHAPES[row.way],
        found: Boolean(row.way),
        hollow: row.way && !restsOnAbundance(row),
        fill: COLOURS[row.folds ? wayOf(row.lfc) : "grid"],
        tint: row.folds ? 0.5 * Math.min(Math.abs(row.lfc) / FULL_COLOUR, 1) : 1,
        from: j * panel + k * sizeOf(series),
        to: j * panel + (k + 1) * sizeOf(series) - 1,
        x: j * panel + (k + 0.5) * sizeOf(series),
        top: i * step,
        bottom: (i + 1) * step - 1,
        y: (i + 0.5) * step,
      })),
    ),
  );
  const heads = shown.flatMap((series, j) => {
    const title = wrap(series.title, panel - PANEL_GAP, 11);
    const times = series.points.map(({ x }, k) => ({
      x: j * panel + (k + 0.5) * sizeOf(series),
      y: -6,
      label: cut(COURSES.levels[x] ?? brief(x), sizeOf(series), 11),
    }));
    return [{ x: (j + 0.5) * panel - PANEL_GAP / 2, y: -11 - 13 * title.length, label: title }, ...times];
  });
  const names = sorted.map(({ feature }, i) => ({
    feature: feature.position,
    label: fitName(feature, left - 12),
    y: (i + 0.5) * step,
  }));
  const found = cells.filter((cell) => cell.found);
  const color = wayKey({ up: "found higher", down: "found lower", mixed: "mixed" }, found, room);
  const [glyph, shape] = [{ type: "point", filled: true, opacity: 1 }, raw("shape", "nominal")];
  const [place, text] = [{ x: raw("x"), y: raw("y") }, { field: "label" }];
  const box = { x: raw("from"), x2: { field: "to" }, y: raw("top"), y2: { field: "bottom" } };
  const shade = "Blue is a fold change above 1 and orange one below, darkest from eightfold on; grey has no estimate.";
  const marks = "A mark is a finding; a hollow one rests on presence.";
  const notes = [extent, `Columns are values of ${COURSES.time}.`, shade, marks, ifSaving(DATA.basis), note];
  return {
    description: "Which features differ when",
    title: heading("Which features differ when", notes.filter(Boolean).join(" "), width),
    width: panel * shown.length - PANEL_GAP,
    height: sorted.length * step,
    resolve: { scale: { fill: "independent" } },
    layer: [
      layer(cells, { type: "rect" }, { ...box, fill: raw("fill", "nominal"), opacity: raw("tint") }),
      { name: "glyphs", ...layer(found, { ...glyph, size: 90 }, { ...place, shape, color }) },
      layer(
        found.filter((cell) => cell.hollow),
        { ...glyph, size: 26, color: "white" },
        { ...place, shape },
      ),
      layer(names, { type: "text", align: "right", cursor: "pointer" }, { x: { value: -8 }, y: raw("y"), text }),
      layer(heads, { type: "text", fontSize: 11, lineHeight: 13, baseline: "bottom" }, { ...place, text }),
      { name: "cells", ...layer(cells, { type: "rect", color: "transparent", cursor: "pointer" }, box) },
    ],
  };
}

class Courses {
  // `cells` holds the samples' data by feature, and `onChoose` gets the positions of a feature chosen here, and any term.
  constructor(cells, onChoose) {
    this.cells = cells;
    this.course = cells && new Figure("course");
    this.effects = $("course-effects") && new Figure("course-effects");
    const least = (feature) => Math.min(...DATA.terms.map((term) => term.rows.p[feature.position] ?? 2));
    const ranked = FEATURES.map((feature) => [least(feature), feature]).sort(([a], [b]) => a - b);
    const tested = ranked.filter(([p]) => p <= 1).map(([, feature]) => feature);
    for (const feature of tested) $("course-feature").add(new Option(fullName(feature), feature.position));
    $("course-feature").onchange = ({ target }) => onChoose(Number(target.value));
    if ($("when")) this.setUpOverview(onChoose);
  }

  setUpOverview(onChoose) {
    const rows = whenRows();
    $("when-card").hidden = !rows.length;
    if (!rows.length) return;
    const figure = new Figure("when", (position, term) => {
      onChoose(position, term);
      $("course-card").focus({ preventScroll: true });
      $("course-card").scrollIntoView({ block: "start" });
    });
    const pages = new Pager($("when-pages"), WHEN_ROWS, "feature", (features) => {
      figure.draw((width) => whenSpec(features, pages.share, width));
    });
    pages.show(rows);
  }

  show(position) {
    const [feature, cells] = [FEATURES[position], this.cells?.[position]];
    $("course-feature").value = position;
    this.course?.draw((width) => cells && courseSpec(feature, cells, width));
    this.effects?.draw((width) => $("course-feature").value && effectsSpec(feature, width));
  }
}
