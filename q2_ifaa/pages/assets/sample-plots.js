// Plots with one dot per sample, by the groups of a column or along it: a feature's data, and depth.
"use strict";

const MOST_GROUPS = 24;
const AXIS_ROOM = 72;

// How the samples lie along a column: each one's `x`, the `groups` to summarise, and the channel that draws `x`.
function arrange(column, samples, width) {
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
      // The golden ratio spreads the dots evenly, and the same way each time.
      x: (sample) => positionOf(sample) + 0.5 * (((sample * 0.618034) % 1) - 0.5),
      scale: { domain: [-0.5, groups.length - 0.5], nice: false, zero: false },
      axis: {
        values: ticks, labelExpr: labelsOf(ticks, labels), grid: false, labelOverlap: false, labelFlush: false,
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
      name: String(x), x, from: x - half, to: x + half, samples: valued.filter((sample) => column.values[sample] === x),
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
    x: (sample) => column.values[sample],
    scale: { domain: span([low, high, groups[0].from, groups.at(-1).to], 0.03), nice: false, zero: false },
    axis: { grid: false, tickCount: Math.floor(width / 70), format: "~r" },
  };
}

const across = (layout, field, axis) => ({ field, type: "quantitative", scale: layout.scale, axis: { ...layout.axis, ...axis } });

// Each sample's log value as a dot, and each group's mean as a line.
function dotLayers(column, layout, logs, y, axis, describe) {
  const dots = logs.flatMap((log, sample) => (log === null || layout.x(sample) === null ? [] : [{
    x: layout.x(sample),
    log,
    tip: [DATA.samples.ids[sample], `${column.name}: ${valueText(column, sample)}`, describe(Math.exp(log))],
  }]));
  const means = layout.groups.map(({ from, to, name, samples }) => {
    const known = samples.map((sample) => logs[sample]).filter((log) => log !== null);
    const log = known.reduce((sum, value) => sum + value, 0) / known.length;
    return { from, to, log, tip: [name, `Geometric mean: ${describe(Math.exp(log))}`] };
  }).filter((mean) => !Number.isNaN(mean.log));
  const few = dots.length < 300;
  return [
    layer(dots, { type: "circle", size: few ? 36 : 12, opacity: few ? 0.65 : 0.4, color: "#6b7785" }, { x: across(layout, "x", axis), y }),
    layer(means, { type: "rule", strokeWidth: 2.5, color: COLOURS.ink }, { x: across(layout, "from", axis), x2: { field: "to" }, y }),
  ];
}

const allSamples = () => range(0, DATA.samples.ids.length);

function featureSpec(feature, [presenceText, ratiosText], column, width) {
  const inner = width - AXIS_ROOM;
  const present = readPresence(presenceText, DATA.samples.ids.length);
  const logs = readLogRatios(ratiosText, present);
  const layout = arrange(column, allSamples(), inner);
  const y = ratioChannel("log", span(logs.filter((log) => log !== null)), 290, ["Abundance where present", "(1 = its average)"]);
  const bars = layout.groups.filter((group) => group.samples.length).map(({ x, from, to, name, samples }) => {
    const seen = samples.filter((sample) => present[sample]).length;
    const label = `${seen}/${samples.length}`;
    return { x, from, to, share: seen / samples.length, label, tip: [name, `Present in ${seen} of ${counted(samples.length, "sample")}`] };
  });
  const pixels = inner / (layout.scale.domain[1] - layout.scale.domain[0]);
  const roomy = bars.every((bar, i) => !i || (bar.x - bars[i - 1].x) * pixels > textWidth(bar.label, 11) + 3);
  const axis = { title: fit(column.name, inner) };
  const share = {
    field: "share", type: "quantitative", scale: { domain: [0, 1] }, axis: { title: "Present", format: "%", values: [0, 0.5, 1] },
  };
  return {
    description: `Samples of ${fullName(feature)} by ${column.name}`,
    nMarks: logs.length,
    title: heading(fitName(feature, width * 0.76), `Measured against ${DATA.anchor}; lines are geometric means.`, width),
    spacing: 10,
    vconcat: [
      {
        width: inner,
        height: 165,
        layer: dotLayers(column, layout, logs, y, { title: null, labels: false }, (ratio) => `${brief(ratio, 2)} times its average`),
      },
      {
        width: inner,
        height: 52,
        layer: [
          layer(bars, { type: "rect", color: COLOURS.grey }, { x: across(layout, "from", axis), x2: { field: "to" }, y: share, y2: { datum: 0 } }),
          layer(roomy ? bars : [], { type: "text", fontSize: 11, baseline: "bottom", dy: -2 },
            { x: across(layout, "x", axis), y: share, text: { field: "label" } }),
        ],
      },
    ],
  };
}

function depthSpec(column, width) {
  const { reads, kept } = DATA.samples;
  const stages = [["As sequenced", reads.map(Math.log)]];
  if (DATA.matched) stages.push(["After matching", reads.map((n, sample) => Math.log(n * kept[sample]))]);
  const stacked = width < 480;
  const inner = stacked ? width - AXIS_ROOM - 8 : (width - AXIS_ROOM - 12 * stages.length) / stages.length;
  const layout = arrange(column, allSamples(), inner);
  const domain = span(stages.flatMap(([, logs]) => logs));
  return {
    description: `Depth by ${column.name}`,
    nMarks: 2 * reads.length,
    spacing: 12,
    [stacked ? "vconcat" : "hconcat"]: stages.map(([text, logs], i) => {
      const y = ratioChannel("log", domain, 290, "Reads per sample");
      if (i && !stacked) Object.assign(y.axis, { title: null, labels: false });
      return {
        title: { text, fontSize: 12, frame: "group", offset: 6 },
        width: inner,
        height: stacked ? 130 : 180,
        layer: dotLayers(column, layout, logs, y, { title: fit(column.name, inner) }, (n) => `${whole(n)} reads`),
      };
    }),
  };
}
