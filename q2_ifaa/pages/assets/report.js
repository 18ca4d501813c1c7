// The report's controls: which term and which feature are shown.
"use strict";

const FOREST_ROWS = 30; // a page, unless all are asked for
const OVERVIEW_ROWS = 25;
const N_NEAREST = 10; // rows of the forest plot of a term without findings
const CELLS = JSON.parse($("cells").textContent);
const FILTERS = {
  ...ROW_FILTERS,
  standing: (row) => row.way && !load.falls(row),
  associated: (row) => row.feature.associated,
  references: (row) => row.feature.reference,
};

// `order` is what Previous and Next step through: the forest plot's rows, then the other tested features.
// A feature that the reader has `picked` stays chosen in another comparison.
const state = { term: null, rows: [], forest: [], order: [], chosen: null, picked: false, table: null };

const figures = {
  forest: new Figure("forest", (position) => chooseFeature(position, { reveal: true })),
  volcano: new Figure("volcano", (position) => chooseFeature(position, { reveal: true })),
  samples: CELLS && new Figure("samples"),
  refits: new Figure("refits"),
  depth: new Figure("depth"),
  spread: new Figure("spread"),
};
const load = new LoadControl(
  () => {
    filterTable();
    describeFeature();
  },
  () => {
    forestPages.show(state.forest, forestPages.start);
    drawVolcano();
  },
);
const courses = DATA.courses && new Courses(CELLS, chooseIn);
const forestPages = new Pager($("forest-pages"), FOREST_ROWS, "finding", drawForest);
const steps = new Steps($("steps"), (step) => {
  chooseFeature(state.order[placeOfChosen() + step].feature.position);
});

const placeOfChosen = () => state.order.findIndex((row) => row.feature.position === state.chosen);

function showTerm(term) {
  const rows = rowsOf(term);
  const tested = rows.filter((row) => row.q !== null);
  const findings = tested.filter((row) => row.way);
  const leading = findings.length ? findings : tested.slice(0, N_NEAREST);
  $("forest-all").parentElement.hidden = findings.length <= FOREST_ROWS;
  forestPages.size = $("forest-all").checked ? Math.max(findings.length, FOREST_ROWS) : FOREST_ROWS;
  // The surest findings fill the first page; within a page they go by verdict, and then
  // from the largest rise to the largest fall.
  const forest = range(0, leading.length, forestPages.size).flatMap((start) =>
    leading.slice(start, start + forestPages.size).sort(inForestOrder),
  );
  const inForest = new Set(forest);
  const order = [...forest, ...tested.filter((row) => !inForest.has(row))];
  Object.assign(state, { term, rows, forest, order, chosen: state.picked ? state.chosen : rows[0].feature.position });

  const columns = term.columns.map(columnPosition);
  if (CELLS) $("show-by").value = columns.find((column) => !DATA.columns[column].levels) ?? columns[0];
  load.show(term, findings);
  describeTerm(term, findings, tested);
  forestPages.show(forest);
  drawVolcano();
  figures.depth.draw((width) => depthSpec(asCompared(DATA.columns[columns[0]], term), width));
  figures.spread.draw((width) => spreadSpec(term, rows, width));
  state.table = featuresTable(term, load, openFeature);
  filterTable();
  chooseFeature(state.chosen, { picked: state.picked });
}

function describeTerm(term, findings, tested) {
  const onPresence = findings.some((row) => !restsOnAbundance(row));
  const unplotted = tested.filter((row) => !row.folds).length;
  const say = (id, ...sentences) => {
    $(id).textContent = sentences.filter(Boolean).join(" ");
  };
  say(
    "term-answer",
    findings.length
      ? `${counted(findings.length, "finding")}: ${tallyText(term, findings)}.`
      : `No findings among ${counted(tested.length, "feature")} tested.`,
    term.caution,
    term.meaning,
    term.support,
    !findings.length && term !== DATA.terms[DATA.lead] && term.missed,
  );
  if (term.load) say("load-statement", term.load.statement);
  say(
    "forest-caption",
    "A fold change of 1 is no change; it compares the samples in which the feature is present.",
    onPresence && "Presence is how often the feature is seen.",
    term.tally.mixed && "A row in two colours is mixed: presence and abundance go opposite ways.",
    "Choose a row to see its samples.",
  );
  say(
    "volcano-caption",
    "Each dot is a feature; choose one to see its samples.",
    onPresence && "A finding can lie near 1, or across it, when it rests on presence.",
    unplotted && `Not drawn: ${counted(unplotted, "tested feature")} without a fold change.`,
  );
  say(
    "depth-answer",
    term.depthBefore && `As sequenced, ${term.depthBefore}.`,
    DATA.matched && term.depthAfter && `After matching, the ratio was ${term.depthAfter}.`,
  );
  say(
    "spread-answer",
    term.agreement && `${term.agreement} of the fold changes have a 95% interval that holds 1.`,
    term.load?.majority ||
      (term.blindError && `Had the peak been taken for “no change”, fold changes would be off ${term.blindError}-fold.`),
  );
  $("forest-card").hidden = !tested.length;
  $("volcano-card").hidden = unplotted === tested.length;
}

function drawForest(rows) {
  const { term, forest } = state;
  const subtitle = extentText(term, rows.length, !forestPages.start);
  figures.forest.draw((width) => forestSpec(term, rows, forest, subtitle, state.chosen, load, width));
}

function drawVolcano() {
  figures.volcano.draw((width) => volcanoSpec(state.term, state.rows, state.chosen, load, width));
}

function describeFeature() {
  $("feature-text").replaceChildren(...featureNodes(rowOf(state.term, state.chosen), load));
}

function chooseFeature(position, { reveal = false, picked = true } = {}) {
  Object.assign(state, { chosen: position, picked });
  const place = placeOfChosen();
  const onOtherPage = place < forestPages.start || place >= forestPages.start + forestPages.size;
  if (place >= 0 && place < state.forest.length && onOtherPage) forestPages.show(state.forest, place);
  for (const { view } of [figures.forest, figures.volcano]) view?.runAsync(null, () => view.signal("chosen", position));
  steps.allow(place > 0, place < state.order.length - 1);
  describeFeature();
  figures.refits.draw((width) => refitsSpec(FEATURES[position], state.term, state.term.rows.refits[position], width));
  if (CELLS) drawSamples();
  courses?.show(position);
  if (reveal) $("feature-text").scrollIntoView({ block: "nearest" });
}

// In the given term if it is a finding there, and else in the first where it is one.
function chooseIn(position, term) {
  const isFinding = (i) => pooled(DATA.terms[i].rows.way, position);
  const best = [term ?? Number($("term").value), DATA.lead, ...DATA.terms.keys()].find(isFinding) ?? term;
  if (best !== undefined) chooseTerm(best);
  chooseFeature(position);
}

// From a table or a link, far from the panel: the keyboard's focus follows.
function openFeature(position) {
  chooseFeature(position);
  $("feature").focus({ preventScroll: true });
  $("feature").scrollIntoView({ block: "start" });
}

function drawSamples() {
  const { chosen } = state;
  $("feature-samples").hidden = !CELLS[chosen];
  const column = asCompared(DATA.columns[$("show-by").value], state.term);
  const names = [...state.term.columns, ...state.term.heldAt];
  const partner =
    names.includes(column.name) && DATA.columns[columnPosition(names.find((name) => name !== column.name))];
  figures.samples.draw(
    (width) => CELLS[chosen] && featureSpec(FEATURES[chosen], CELLS[chosen], state.term, column, partner, width),
  );
}

function filterTable() {
  const found = searchFor($("search").value);
  const kept = state.rows.filter(FILTERS[$("filter").value]);
  state.table.show(kept.filter(({ feature, note, doubts }) => found(...searchedTexts(feature), note, doubts)));
}

function setUpOverview() {
  figures.overview = new Figure("overview", (feature, term) => {
    chooseTerm(term);
    openFeature(feature);
  });
  const pages = new Pager($("overview-pages"), OVERVIEW_ROWS, "feature", (features) => {
    figures.overview.draw((width) => overviewSpec(features, pages.share, width));
  });
  pages.show(overviewRows());
}

function setUpGlobalTests() {
  const tests = DATA.globalTests;
  const rows = tests.feature.map((position, i) => ({
    feature: FEATURES[position],
    column: tests.column[i],
    q: tests.q[i],
    significant: tests.significant[i],
  }));
  const globalTable = new SortedTable($("global-table"), $("global-pages"), globalColumns(openFeature), DATA.qName);
  $("global-search").oninput = ({ target }) => {
    const found = searchFor(target.value);
    globalTable.show(rows.filter(({ feature, column }) => found(...searchedTexts(feature), column)));
  };
  globalTable.show(rows);
}

$("forest-all").onchange = () => showTerm(state.term);
$("search").oninput = $("filter").onchange = filterTable;
if (CELLS) $("show-by").onchange = $("in-percent").onchange = drawSamples;

if ($("overview")) setUpOverview();
if ($("global")) setUpGlobalTests();
if (DATA.selection) new Figure("counts").draw(countsSpec);
const chooseTerm = offerTerms(showTerm);
setUpAnswer({ rowsOf, showTerm: chooseTerm, openFeature });
