// The report's results as rows, and how a row reads in a table, a tooltip and the panel of the chosen feature.
"use strict";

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

const rowOf = (term, i) => Object.assign(readRow(term, i), { feature: FEATURES[i] });
const rowsOf = (term) => FEATURES.map((_, i) => rowOf(term, i)).sort(surestFirst);

const halfWidth = (row) => (row.upper - row.lower) / 2;

// The rows with an estimate, less those so vague that they would squeeze all others into a corner of a plot.
function withoutVague(rows) {
  const estimated = rows.filter((row) => row.folds);
  const usual = estimated.map(halfWidth).sort((a, b) => a - b)[estimated.length >> 1];
  return estimated.filter((row) => restsOnAbundance(row) || halfWidth(row) <= 3 * usual);
}

const foldText = (row) => intervalText(row.folds);

// Where the mode is the anchor most features are references, and none is assumed to be unchanged.
const roleText = (feature) =>
  [feature.associated && "set A", feature.reference && !DATA.byMode && "reference"].filter(Boolean).join(", ");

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

function featuresTable(term, load, onChoose) {
  const aside = (row) => load.falls(row) && element("div", "tag falls", `would fall ${load.supposition}`);
  const last = [
    {
      title: "Seen in",
      kind: "figure",
      key: (row) => row.nPresent,
      cell: (row) => row.nPresent !== null && whole(row.nPresent),
    },
    ...shareColumns(term),
    {
      title: "Role",
      kind: "figure",
      key: (row) => roleText(row.feature) || null,
      cell: (row) => roleText(row.feature),
    },
  ];
  return resultsTable("table", term, featureColumn(onChoose), { last, aside });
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
    verdictFact(row),
    ["Margin", row.margin && `${row.margin[0].toUpperCase()}${row.margin.slice(1)}`],
    [row.term.scale, restsOnAbundance(row) ? "" : foldText(row)],
    ["Observed ratio", isCorrected(row) && `${row.observed} in the model, before correcting for the detection limit`],
    [row.term.oddsScale, row.saysOdds ? "" : intervalText(row.odds)],
    ["Seen in", row.nPresent === null ? "" : `${whole(row.nPresent)} of ${counted(DATA.samples.ids.length, "sample")}`],
    shareFact(row),
    ["In new samples", row.inNewSamples],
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
  const elsewhere = DATA.terms.filter((term) => pooled(term.rows.way, feature.position));
  if (elsewhere.length) verdict = `A finding in ${elsewhere[0].title}, though not in this comparison.`;
  return [
    element("h3", "exact", feature.name),
    ...originNodes(feature),
    element("p", "sentence exact", row.finding || verdict),
    ...(load.falls(row) ? [element("p", "falls exact", `Would fall ${load.supposition}.`)] : []),
    element("dl", "", ...facts.flatMap(([name, value]) => [element("dt", "", name), element("dd", "exact", value)])),
  ];
}
