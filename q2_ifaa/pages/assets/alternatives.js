// What would overturn a finding: its estimate under each model.
"use strict";

function refitsSpec(feature, term, refits, width) {
  if (!refits) return null;
  const step = refits.models.some(([, falls]) => falls) ? 47 : 34;
  const inner = width - 24;
  const estimated = refits.models.filter(([, , figures]) => figures);
  // An interval from a few groups can be vast. It is cut, so that the others stay readable.
  const [, lowest, highest] = refits.models[0][2];
  const [low, high] = vega.extent([0, lowest, highest, ...estimated.map(([, , [estimate]]) => estimate)]);
  const clamp = (log) => Math.min(Math.max(log, low - (high - low) / 2), high + (high - low) / 2);
  const domain = span([0, ...estimated.flatMap(([, , figures]) => figures.map(clamp))], 0.03);
  const scale = `${refits.onOdds ? `${term.oddsScale} of being seen` : term.scale}${term.per}`;
  const values = refits.models.map(([name, falls, figures], i) => {
    const ending = figures ? "" : ": no estimate";
    const [estimate, lower, upper] = figures ?? [];
    const ratios = figures?.map((log) => brief(Math.exp(log)));
    return {
      label: fit(name, inner - textWidth(ending)) + ending,
      tip: [name, figures && `${scale}: ${intervalText(ratios)}`],
      colour: falls ? "#7a5600" : COLOURS.ink,
      labelY: i * step + 9,
      reason: falls && `Overturned: ${falls}`,
      reasonY: i * step + 37,
      y: i * step + 24,
      estimate,
      lower: Math.max(lower, domain[0]),
      upper: Math.min(upper, domain[1]),
    };
  });
  const drawn = values.filter((value) => value.estimate !== undefined);
  const x = ratioChannel("estimate", domain, inner, wrap(`${scale} (95% CI)`, inner));
  x.axis.grid = false;
  const [y, color] = [raw("y"), raw("colour", "nominal")];
  return {
    description: `${fullName(feature)} under other models`,
    title: heading(
      `${fitName(feature, width * 0.4)} under other models`,
      sentences(
        `${term.title}.`,
        ifSaving(term.basis),
        values.some((value) => value.reason) &&
          "A finding can fall while this interval hardly moves: it rests on abundance and presence together, and " +
            "must allow for the number of tests.",
      ),
      width,
    ),
    width: inner,
    height: values.length * step,
    layer: [
      layer(drawn, { type: "rule", strokeWidth: 1.6 }, { x: { ...x, field: "lower" }, x2: { field: "upper" }, y, color }),
      layer(
        values,
        { type: "tick", orient: "vertical", size: 14, color: COLOURS.soft, opacity: 1 },
        { x: { datum: 0, type: "quantitative" }, y },
      ),
      layer(drawn, { type: "circle", size: 60, opacity: 1 }, { x, y, color }),
      layer(
        values,
        { type: "text", align: "left" },
        { x: { value: 0 }, y: raw("labelY"), text: { field: "label" }, color },
      ),
      layer(
        values.filter((value) => value.reason),
        { type: "text", align: "left", fontSize: 11 },
        { x: { value: 0 }, y: raw("reasonY"), text: { field: "reason" }, color },
      ),
    ],
  };
}
