// Plots with one dot per sample, by the groups of a column or along it: a feature's data, and depth.
"use strict";

const MOST_GROUPS = 24;
const AXIS_ROOM = 72;

// The samples in `groups` along a column, with the scale and the axis that draw them.
function arrange(column, width) {
  const samples = range(0, DATA.samples.ids.length);
  if (column.levels) {
    const names = [...column.levels.map((level) => levelLabel(column, level)), NO_VALUE];
    const positionOf = (sample) => column.values[sample] ?? column.levels.length;
    const used = names.slice(0, samples.some((sample) => column.values[sample] === null) ? undefined : -1);
    const groups = used.map((name, i) => ({ name, x: i, from: i - 0.3, to: i + 0.3, samples: [] }));
    for (const sample of samples) groups[positionOf(sample)].samples.push(sample);
    const room = width / groups.length - 6;
    const upright = used.every((name) => name.split(" ").every((word) => textWidth(word, 11) <= room));
    const labels = used.map((name) => (upright ? wrap(name, room, 11) : fit(name, 130, 11)));
    const ticks = groups.length > MOST_GROUPS ? [] : groups.map((group) => group.x);
    return {
      groups,
      scale: { domain: [-0.5, groups.length - 0.5], nice: false, zero: false },
      axis: {
        values: ticks,
        labelTexts: labels,
        grid: false,
        labelOverlap: false,
        labelFlush: false,
        ...(!upright && { labelAngle: -90, labelAlign: "right", labelBaseline: "middle" }),
      },
    };
  }
  const valued = samples.filter((sample) => column.values[sample] !== null);
  const distinct = [...new Set(valued.map((sample) => column.values[sample]))].sort((a, b) => a - b);
  const [low, high] = [distinct[0], distinct.at(-1)];
  let groups;
  if (distinct.length <= 8) {
    const half = 0.35 * Math.min((high - low) / 4 || 1, ...distinct.slice(1).map((value, i) => value - distinct[i]));
    groups = distinct.map((x) => ({
      name: String(x),
      x,
      from: x - half,
      to: x + half,
      samples: valued.filter((sample) => column.values[sample] === x),
    }));
  } else {
    const size = (high - low) / 5;
    groups = range(0, 5).map((i) => ({
      name: `${brief(low + i * size, 4)} to ${brief(low + (i + 1) * size, 4)}`,
      x: low + (i + 0.5) * size,
      from: low + (i + 0.04) * size,
      to: low + (i + 0.96) * size,
      samples: valued.filter((sample) => Math.min(4, Math.floor((column.values[sample] - low) / size)) === i),
    }));
  }
  return {
    groups,
    scale: { domain: span([low, high, groups[0].from, groups.at(-1).to], 0.03), nice: false, zero: false },
    axis: { grid: false, tickCount: Math.floor(width / 70), format: ".8~g" },
  };
}

// The groups divided by a second column, so that an interaction can be seen. A numeric one is cut at its median.
function divide(layout, column, width) {
  const middle = column.levels ? null : column.values.toSorted((a, b) => a - b)[(column.values.length - 1) >> 1];
  const cut = middle === vega.extent(column.values)[1] ? ["below", "from"] : ["up to", "above"];
  const names =
    column.levels?.map((level) => levelLabel(column, level)) ?? cut.map((word) => `${word} ${brief(middle, 4)}`);
  if (names.length > GROUP_COLOURS.length) return layout;
  const kindOf = (value) => (column.levels ? value : Number(cut[0] === "below" ? value >= middle : value > middle));
  const groups = layout.groups.flatMap((group) =>
    names.map((name, kind) => {
      const size = (group.to - group.from) / names.length;
      const from = group.from + kind * size;
      const samples = group.samples.filter((sample) => kindOf(column.values[sample]) === kind);
      return { name: `${group.name}; ${name}`, kind, x: from + size / 2, from, to: from + 0.92 * size, samples };
    }),
  );
  const entries = names.map((name, kind) => [name, GROUP_COLOURS[kind]]);
  return {
    ...layout,
    groups,
    color: colourKey(entries, width, { title: fit(column.name, width), symbolType: "circle" }),
  };
}

const across = (layout, field, axis) => ({
  field,
  type: "quantitative",
  scale: layout.scale,
  axis: { ...layout.axis, ...axis },
});

// Each sample's log value as a dot, and each group's mean as a line.
function dotLayers(column, layout, logs, y, axis, describe) {
  const isAside = (sample) => column.compared?.length > 0 && !column.compared.includes(valueText(column, sample));
  const dots = layout.groups
    .flatMap(({ from, to, kind, samples }) =>
      samples.map((sample, i) => ({
        // The golden ratio spreads a group's dots evenly, and the same way each time.
        x: column.levels ? from + (to - from) * (0.1 + 0.8 * ((0.5 + i * 0.618034) % 1)) : column.values[sample],
        log: logs[sample],
        kind,
        aside: isAside(sample),
        tip: [
          DATA.samples.ids[sample],
          `${column.name}: ${valueText(column, sample)}`,
          describe(Math.exp(logs[sample])),
        ],
      })),
    )
    .filter((dot) => dot.log !== null);
  const means = layout.groups
    .map(({ from, to, name, kind, samples }) => {
      const known = samples.map((sample) => logs[sample]).filter((log) => log !== null);
      const log = known.reduce((sum, value) => sum + value, 0) / known.length;
      const tip = [name, `Geometric mean: ${describe(Math.exp(log))}`];
      return { from, to, log, kind, aside: samples.every(isAside), tip };
    })
    .filter((mean) => !Number.isNaN(mean.log));
  const few = dots.length < 300;
  const opacity = (value) => ({ condition: { test: "datum.aside", value: value / 3 }, value });
  return [
    layer(
      dots,
      { type: "circle", size: few ? 36 : 12 },
      {
        x: across(layout, "x", axis),
        y,
        color: layout.color ?? { value: "#6b7785" },
        opacity: opacity(few ? 0.65 : 0.4),
      },
    ),
    layer(
      means,
      { type: "rule", strokeWidth: 2.5 },
      {
        x: across(layout, "from", axis),
        x2: { field: "to" },
        y,
        color: layout.color ?? { value: COLOURS.ink },
        opacity: opacity(1),
      },
    ),
  ];
}

function featureSpec(feature, [presenceText, ratiosText, centre], term, column, partner, width) {
  const inner = width - AXIS_ROOM;
  const present = readPresence(presenceText, DATA.samples.ids.length);
  const inPercent = $("in-percent").checked;
  const logs = readLogRatios(ratiosText, present).map((log, sample) =>
    inPercent && log !== null ? log + centre + DATA.samples.shifts[sample] : log,
  );
  const layout = partner ? divide(arrange(column, inner), partner, inner) : arrange(column, inner);
  const y = ratioChannel("log", span(logs.filter((log) => log !== null)), 290, [
    "Abundance where present",
    inPercent ? "(% of the sample)" : "(1 = its average)",
  ]);
  const bars = layout.groups
    .filter((group) => group.samples.length)
    .map(({ x, from, to, name, kind, samples }) => {
      const seen = samples.filter((sample) => present[sample]).length;
      const label = `${seen}/${samples.length}`;
      const tip = [name, `Present in ${seen} of ${counted(samples.length, "sample")}`];
      return { x, from, to, kind, share: seen / samples.length, label, tip };
    });
  const pixels = inner / (layout.scale.domain[1] - layout.scale.domain[0]);
  const roomy = bars.every((bar, i) => !i || (bar.x - bars[i - 1].x) * pixels > textWidth(bar.label, 11) + 3);
  const axis = { title: fit(column.name, inner) };
  const share = {
    field: "share",
    type: "quantitative",
    scale: { domain: [0, 1] },
    axis: { title: "Present", format: "%", values: [0, 0.5, 1] },
  };
  return {
    description: `Samples of ${fullName(feature)} by ${column.name}`,
    nMarks: logs.length,
    title: heading(
      fitName(feature, width * 0.76),
      sentences(!inPercent && ifSaving(term.basis), "Lines are geometric means."),
      width,
    ),
    spacing: 10,
    vconcat: [
      {
        width: inner,
        height: 165,
        layer: dotLayers(
          column,
          layout,
          logs,
          y,
          { title: null, labels: false },
          (ratio) => `${brief(ratio, 2)}${inPercent ? "% of the sample" : " times its average"}`,
        ),
      },
      {
        width: inner,
        height: 52,
        layer: [
          layer(
            bars,
            { type: "rect", fill: "white", stroke: COLOURS.grey, strokeWidth: 0.6 },
            { x: across(layout, "from", axis), x2: { field: "to" } },
          ),
          layer(
            bars,
            { type: "rect" },
            {
              x: across(layout, "from", axis),
              x2: { field: "to" },
              y: share,
              y2: { datum: 0 },
              color: layout.color ?? { value: COLOURS.grey },
            },
          ),
          layer(
            roomy ? bars : [],
            { type: "text", fontSize: 11, baseline: "bottom", dy: -2 },
            { x: across(layout, "x", axis), y: { value: 0 }, text: { field: "label" } },
          ),
        ],
      },
    ],
  };
}

function depthSpec(column, width) {
  const { reads, kept } = DATA.samples;
  const stages = [["As sequenced", reads.map(Math.log)]];
  if (DATA.matched) stages.push(["After matching", reads.map((n, sample) => Math.log(n * kept[sample]))]);
  const unit = DATA.profile ? "detection limits" : "reads";
  const stacked = width < 480;
  const inner = stacked ? width - AXIS_ROOM - 8 : (width - AXIS_ROOM - 12 * stages.length) / stages.length;
  const layout = arrange(column, inner);
  const domain = span(stages.flatMap(([, logs]) => logs));
  return {
    description: `Depth by ${column.name}`,
    nMarks: 2 * reads.length,
    spacing: 12,
    [stacked ? "vconcat" : "hconcat"]: stages.map(([text, logs], i) => {
      const y = ratioChannel("log", domain, 290, DATA.profile ? "Depth, in detection limits" : "Reads per sample");
      if (i && !stacked) Object.assign(y.axis, { title: null, labels: false });
      return {
        title: { text, fontSize: 12, frame: "group", offset: 6 },
        width: inner,
        height: stacked ? 130 : 180,
        layer: dotLayers(column, layout, logs, y, { title: fit(column.name, inner) }, (n) => `${whole(n)} ${unit}`),
      };
    }),
  };
}
