// The report's results as rows, and how a row reads in a table, a tooltip and the panel of the chosen feature.
"use strict";

const pooled = ({ codes, pool }, i) => pool[codes[i]];

const FEATURES = DATA.features.id.map((id, i) => ({
  id,
  shortId: DATA.features.shortId[i] || id,
  position: i,
  name: DATA.features.name[i],
  tag: DATA.features.tag[i],
  lineage: pooled(DATA.features.lineage, i),
  reference: Boolean(DATA.features.reference[i]),
  associated: Boolean(DATA.features.associated?.[i]),
  count: DATA.features.count?.[i] ?? null,
}));

function rowOf(term, i) {
  const { rows } = term;
  return {
    term,
    feature: FEATURES[i],
    lfc: rows.lfc[i],
    lower: rows.ci_lower[i],
    upper: rows.ci_upper[i],
    folds: rows.folds[i],
    observed: rows.observed[i],
    presence: rows.presence_change[i],
    logOdds: rows.log_odds_ratio[i],
    odds: rows.odds[i],
    lowestLoad: rows.load_lfc_min[i] ?? -Infinity,
    highestLoad: rows.load_lfc_max[i] ?? Infinity,
    firm: Boolean(rows.firm[i]),
    survives: Boolean(rows.survives[i]),
    doubts: pooled(rows.doubts, i),
    overturned: pooled(rows.overturned, i),
    p: rows.p[i],
    q: rows.q[i],
    way: pooled(rows.way, i), // up, down or mixed; empty unless it is a finding
    nPresent: rows.n_present[i],
    evidence: pooled(rows.evidence, i),
    result: pooled(rows.result, i),
    margin: pooled(rows.margin, i),
    finding: pooled(rows.finding, i),
    note: pooled(rows.note, i),
  };
}

// The findings that survive every check first, and else the surest; the features that were not tested last.
const rowsOf = (term) =>
  FEATURES.map((_, i) => rowOf(term, i)).sort((a, b) => b.survives - a.survives || (a.p ?? 2) - (b.p ?? 2));

const restsOnAbundance = (row) => row.way === "mixed" || (row.way && row.evidence !== "presence");
const wayOf = (change) => (change > 0 ? "up" : "down");
// Whether one of a finding's figures goes the way that the finding does. Those of a mixed one go their own ways.
const backs = (row, change) => change !== null && (row.way === "mixed" || row.way === wayOf(change));
const halfWidth = (row) => (row.upper - row.lower) / 2;

// "3 higher in treated, 2 lower in treated and 1 mixed"
function tallyText(term, findings) {
  const count = (way) => findings.filter((row) => row.way === way).length;
  const [up, down, mixed] = ["up", "down", "mixed"].map((way) => `${whole(count(way))} ${term[way]}`);
  return count("mixed") ? `${up}, ${down} and ${mixed}` : `${up} and ${down}`;
}

// The rows with an estimate, less those so vague that they would squeeze all others into a corner of a plot.
function withoutVague(rows) {
  const estimated = rows.filter((row) => row.folds);
  const usual = estimated.map(halfWidth).sort((a, b) => a - b)[estimated.length >> 1];
  return estimated.filter((row) => restsOnAbundance(row) || halfWidth(row) <= 3 * usual);
}

// Two digits, or as many as it takes to stay on its side of the cut-off.
function qText(q) {
  if (q === null) return "";
  if (q < 1e-99) return "< 1e-99";
  const digits = [2, 3, 4].find((n) => Number(q.toPrecision(n)) <= DATA.fdr === q <= DATA.fdr) ?? 5;
  return q < 0.001 ? q.toExponential(digits - 1) : q.toPrecision(digits);
}

const intervalText = (ratios) => (ratios ? `${ratios[0]} (${ratios[1]} to ${ratios[2]})` : "");
const foldText = (row) => intervalText(row.folds);
const isCorrected = (row) =>
  row.folds && row.observed && brief(Number(row.folds[0]), 2) !== brief(Number(row.observed), 2);

function presenceText({ term, presence }) {
  if (presence === null) return "";
  const size = Math.abs(100 * presence);
  const points = term.per && size < 10 && size > 1e-9 ? brief(size, 2) : whole(size);
  return `${points === "0" ? "" : presence > 0 ? "+" : "−"}${points} ${points === "1" ? "point" : "points"}`;
}

function resultNodes(row, load) {
  const { way, result } = row;
  const note = row.note && way !== "mixed" && element("div", "tag", row.note);
  if (!way) return [element("span", "none", row.q === null ? "not tested" : "no change shown"), note];
  return [
    element("span", `exact ${way}`, result),
    marginNode(row),
    load.falls(row) && element("div", "tag falls", `would fall ${load.supposition}`),
    note,
  ];
}

// Grey where the row is a finding that does not rest on this figure.
const figureNode = (row, text, rests) => text && element("span", row.way && !rests ? "none" : "", text);
const restsOnPresence = (row, change) => row.evidence !== "abundance" && backs(row, change);

function foldNodes(row) {
  const notes = [
    row.way && row.folds && !restsOnAbundance(row) && (backs(row, row.lfc) ? "not clear" : "leans the other way"),
    isCorrected(row) && `observed ${row.observed}`,
  ].filter(Boolean);
  return [
    figureNode(row, foldText(row), restsOnAbundance(row)),
    notes.length && element("div", "tag", notes.join("; ")),
  ];
}

// Where the mode is the anchor most features are references, and none is assumed to be unchanged.
const roleText = (feature) =>
  [feature.associated && "set A", feature.reference && !DATA.byMode && "reference"].filter(Boolean).join(", ");

function tipOf(row) {
  const { feature } = row;
  const verdict = row.q === null ? "Not tested." : "Not a finding.";
  const estimate = row.folds ? `${verdict} ${row.term.scale}${row.term.per}: ${foldText(row)}` : verdict;
  const q = row.q !== null && `${DATA.qName}: ${qText(row.q)}`;
  return [feature.name, feature.id, feature.lineage, row.finding || estimate, q];
}

// The id and the lineage in full, unless the name has said them. A shortened id opens with a click.
function originNodes({ id, shortId, name, lineage }) {
  const texts = new Set([id, lineage].filter((text) => text && text !== name));
  const summary = shortId === name ? "Whole id" : shortId;
  return [...texts].map((text) =>
    text === id && id !== shortId && id !== lineage
      ? element("details", "tag", element("summary", "", summary), element("div", "whole", id))
      : element("div", "tag", text),
  );
}

const searchedTexts = ({ id, shortId, name, lineage }) => [id, shortId, name, lineage];

function featureColumn(onChoose) {
  return {
    title: "Feature",
    key: ({ feature }) => fullName(feature),
    cell({ feature }) {
      const button = element("button", "exact", feature.name);
      button.onclick = () => onChoose(feature.position);
      return [button, ...originNodes(feature)];
    },
  };
}

const qColumn = { title: DATA.qName, kind: "figure", key: (row) => row.q, cell: (row) => qText(row.q) };

function resultColumns(term, load, onChoose) {
  return [
    featureColumn(onChoose),
    {
      title: "Result",
      kind: "words result",
      key: (row) => (row.q === null ? null : ["up", "down", "mixed", ""].indexOf(row.way)),
      cell: (row) => resultNodes(row, load),
    },
    hasChecks(term) && checksColumn,
    { title: `${term.scale} (95% CI)`, kind: "figure", key: (row) => row.lfc, cell: foldNodes },
    DATA.testedPresence && {
      title: "Presence",
      kind: "figure",
      key: (row) => row.presence,
      cell: (row) => figureNode(row, presenceText(row), restsOnPresence(row, row.presence)),
    },
    DATA.hasOdds && {
      title: `${term.oddsScale} (95% CI)`,
      kind: "figure",
      key: (row) => row.logOdds,
      cell: (row) => figureNode(row, intervalText(row.odds), restsOnPresence(row, row.logOdds)),
    },
    qColumn,
    {
      title: "Seen in",
      kind: "figure",
      key: (row) => row.nPresent,
      cell: (row) => row.nPresent !== null && whole(row.nPresent),
    },
    {
      title: "Role",
      kind: "figure",
      key: (row) => roleText(row.feature) || null,
      cell: (row) => roleText(row.feature),
    },
  ].filter(Boolean);
}

function globalColumns(onChoose) {
  return [
    featureColumn(onChoose),
    { title: "Column", kind: "words exact", key: (row) => row.column, cell: (row) => row.column },
    {
      title: "Result",
      kind: "words",
      key: (row) => Number(!row.significant),
      cell: (row) => (row.significant ? "differs" : element("span", "none", "no difference shown")),
    },
    qColumn,
  ];
}

function observedText({ observed, folds }) {
  if (Math.abs(Math.log(folds[0] / observed)) < Math.log(1.5))
    return `${observed}, before correcting for the detection limit`;
  return (
    `${observed}: compare the plot with this. Amounts under the detection limit go unseen, which hides part of a ` +
    `change; ${folds[0]} corrects for that, and is less certain.`
  );
}

// One level's effect, or the interaction that tests whether the levels differ.
const besideText = (row) =>
  `${row.term.title}: ${foldText(row) || "no fold change"}${row.q === null ? "" : `, ${DATA.qName} ${qText(row.q)}`}`;

function featureNodes(row, load) {
  const { feature } = row;
  const others = DATA.terms.filter(
    (term, i) => term !== row.term && !row.term.beside.includes(i) && pooled(term.rows.way, feature.position),
  );
  const selected = feature.count === null ? "" : `selected ${feature.count} of ${DATA.selection.n_references} times`;
  const facts = [
    [`${DATA.qName} value`, qText(row.q)],
    overturnedFact(row),
    ["Margin", row.margin && `${row.margin[0].toUpperCase()}${row.margin.slice(1)}`],
    [row.term.scale, restsOnAbundance(row) ? "" : foldText(row)],
    ["Observed ratio", isCorrected(row) && observedText(row)],
    [row.term.oddsScale, row.finding.includes(`CI ${row.odds?.[1]} to ${row.odds?.[2]}`) ? "" : intervalText(row.odds)],
    ["Seen in", row.nPresent === null ? "" : `${whole(row.nPresent)} of ${counted(DATA.samples.ids.length, "sample")}`],
    ["Phase 1", [selected, roleText(feature)].filter(Boolean).join("; ")],
    ["Side by side", row.term.beside.map((term) => besideText(rowOf(DATA.terms[term], feature.position))).join("\n")],
    ["Also a finding in", others.map((term) => term.title).join("\n")],
    ["Note", row.way !== "mixed" && row.note],
  ].filter(([, value]) => value);
  let verdict = "Not a finding: no change was shown, which does not rule one out.";
  if (row.p <= DATA.fdr) verdict = "Not a finding: among so many tests, evidence this strong can arise by chance.";
  if (DATA.findsSetA && !feature.associated) verdict = "Not a finding: it is outside set A.";
  else if (DATA.findsSetA) verdict = "In set A, but for another comparison.";
  if (row.p === null) verdict = "Not tested.";
  return [
    element("h3", "exact", feature.name),
    ...originNodes(feature),
    element("p", "sentence exact", row.finding || verdict),
    ...(load.falls(row) ? [element("p", "falls exact", `Would fall ${load.supposition}.`)] : []),
    element("dl", "", ...facts.flatMap(([name, value]) => [element("dt", "", name), element("dd", "exact", value)])),
  ];
}
