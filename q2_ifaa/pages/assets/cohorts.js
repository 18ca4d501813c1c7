// The controls of the report over cohorts: which term and which feature are shown.
"use strict";

const FILTERS = { ...ROW_FILTERS, alone: (row) => row.forest.only_in };

function rowsOf(term) {
  const rows = term.forests.map((forest) => {
    const entries = Object.entries(DATA.features).map(([key, values]) => [key, values[forest.position]]);
    const feature = { ...Object.fromEntries(entries), position: forest.position };
    return { ...readRow(term, forest.position), feature, forest: { ...forest, feature } };
  });
  return rows.sort(surestFirst);
}

const state = { term: null, rows: [], chosen: null, picked: null, table: null, listed: [] };
const forest = new Figure("forest");
const steps = new Steps($("steps"), (step) => choose(state.listed[state.listed.indexOf(state.chosen) + step]));
const canLeaveOut = DATA.cohorts.length > 2;

function showTerm(term) {
  const survival = (row) => (!row.way ? "" : row.forest.survives ? "yes" : "no");
  const name = {
    title: "Feature",
    key: (row) => row.feature.name,
    cell: (row) => [
      button(row.feature.name, () => openFeature(row.feature.position)),
      element("div", "tag", row.feature.tag || row.forest.rank),
    ],
  };
  const last = [
    { title: "Cohorts", kind: "figure", key: (row) => row.forest.n_cohorts, cell: (row) => whole(row.forest.n_cohorts) },
    canLeaveOut && { title: "Survives", kind: "figure", key: (row) => survival(row) || null, cell: survival },
  ].filter(Boolean);
  const rows = rowsOf(term);
  Object.assign(state, { term, rows, table: resultsTable("table", term, name, { last }) });
  const count = (test) => rows.filter(test).length;
  const [alone, unpooled] = [count(FILTERS.alone), term.nUntested + count((row) => row.q === null)];
  $("term-answer").textContent = sentences(
    term.nFindings ? `${counted(term.nFindings, "finding")}: ${tallyText(term, rows)}.` : "No pooled findings.",
    term.meaning,
    alone && `Found in one cohort alone, and not borne out or not tested by the others: ${counted(alone, "feature")}.`,
    unpooled && `Not pooled, since fewer than two cohorts could test them: ${counted(unpooled, "feature")}.`,
  );
  $("filter").value = term.nFindings ? "findings" : alone ? "alone" : "all";
  filterTable();
  $("chosen-feature").hidden = !rows.length;
  if (rows.length) show(rows.find((row) => row.feature.position === state.picked) ?? state.listed[0] ?? rows[0]);
}

function openFeature(position) {
  choose(state.rows.find((row) => row.feature.position === position));
  reveal("chosen-feature");
}

// It stays chosen in another comparison.
function choose(row) {
  state.picked = row.feature.position;
  show(row);
}

function show(row) {
  const { term, listed } = state;
  state.chosen = row;
  steps.allow(listed.indexOf(row) > 0, listed.indexOf(row) < listed.length - 1);
  forest.draw((width) => cohortSpec(term, row.forest, width));
  const verdict = row.way ? `A pooled finding: ${row.result}` : "No pooled finding";
  const untested = row.forest.cohorts
    .map((part, i) => part?.q === null && element("p", "caption exact", `${DATA.cohorts[i]}: ${part.note}`))
    .filter(Boolean);
  $("feature-text").replaceChildren(
    element("h3", "exact", fullName(row.feature)),
    element("div", "tag whole", row.feature.lineage || (row.feature.id !== row.feature.name && row.feature.id)),
    element(
      "p",
      "exact",
      sentences(
        row.q !== null && `${verdict} (${DATA.qName} = ${qText(row.q)}).`,
        row.forest.survives && "It survives leaving any one cohort out.",
        row.note,
      ),
    ),
    ...(row.verdict ? [element("p", "exact", verdictFact(row).join(": "))] : []),
    ...(row.q !== null && canLeaveOut ? [withoutEach(row)] : []),
    ...untested,
  );
}

function withoutEach(row) {
  const line = (tag, ...cells) => element("tr", "", ...cells.map((cell) => element(tag, "exact", cell)));
  const lines = row.forest.cohorts.map((part, i) => {
    if (!part || part.q === null) return null;
    const outcome = part.p_without === null ? "too few left" : part.finding_without ? "holds" : "falls";
    return line("td", DATA.cohorts[i], qText(part.p_without), qText(part.q_without), row.way && outcome);
  });
  const header = line("th", "Left out", "p", DATA.qName, row.way && "The finding");
  return element("table", "without", element("thead", "", header), element("tbody", "", ...lines));
}

function filterTable() {
  const found = searchFor($("search").value);
  state.listed = state.rows
    .filter(FILTERS[$("filter").value])
    .filter(({ feature, note }) => found(feature.id, feature.name, feature.lineage, note));
  state.table.show(state.listed);
}

$("filter").onchange = filterTable;
$("search").oninput = () => {
  // A feature that is looked up by name should be shown whether or not it is a finding.
  if ($("search").value) $("filter").value = "all";
  filterTable();
};
setUpAnswer({ rowsOf, showTerm: offerTerms(showTerm), openFeature });
