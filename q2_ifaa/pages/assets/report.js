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
const state = { term: null, rows: [], forest: [], order: [], chosen: null, table: null };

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
const courses = DATA.courses && new Courses(CELLS, chooseFeature);
const forestPages = new Pager($("forest-pages"), FOREST_ROWS, "finding", drawForest);
const steps = new Steps($("steps"), (step) => {
  chooseFeature(state.order[placeOfChosen() + step].feature.position);
});

const placeOfChosen = () => state.order.findIndex((row) => row.feature.position === state.chosen);

function chooseTerm(position) {
  const term = DATA.terms[position];
  const rows = rowsOf(term);
  const tested = rows.filter((row) => row.q !== null);
  const findings = tested.filter((row) => row.way);
  const leading = findings.length ? findings : tested.slice(0, N_NEAREST);
  $("forest-all").parentElement.hidden = findings.length <= FOREST_ROWS;
  forestPages.size = $("forest-all").checked ? Math.max(findings.length, FOREST_ROWS) : FOREST_ROWS;
  // The surest findings fill the first page; within a page they go by verdict, and then
  // from the largest rise to the largest fall.
  const forest = range(0, leading.length, forestPages.size).flatMap((start) =>
    leading.slice(start, start + forestPages.size).sort((a, b) => standing(a) - standing(b) || byEffect(a, b)),
  );
  const inForest = new Set(forest);
  const order = [...forest, ...tested.filter((row) => !inForest.has(row))];
  Object.assign(state, { term, rows, forest, order, chosen: rows[0].feature.position });

  $("term").value = position;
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
  chooseFeature(state.chosen);
}

function byEffect(a, b) {
  // Outermost are the findings on abundance, then those on presence, then those with no estimate, then mixed.
  const tier = (row) => (({ up: 1, down: -1 })[row.way] ?? 0) * (restsOnAbundance(row) ? 3 : row.folds ? 2 : 1);
  const size = (row) => (row.way && !restsOnAbundance(row) ? row.presence : row.lfc);
  return tier(b) - tier(a) || size(b) - size(a);
}

function describeTerm(term, findings, tested) {
  for (const node of document.querySelectorAll("[data-term]")) node.textContent = term.title;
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
    !findings.length && term.missed,
  );
  if (term.load) say("load-statement", term.load.statement);
  say(
    "forest-caption",
    "A fold change of 1 is no change; it compares the samples in which the feature is present.",
    onPresence && "A finding with a hollow dot or no estimate rests on presence: how often the feature is seen.",
    findings.some((row) => row.evidence === "abundance") &&
      findings.some((row) => row.evidence !== "abundance") &&
      "A pale bar is a change in presence that is not clear.",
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
  let subtitle = `No findings. These ${whole(rows.length)} came nearest, as some always do by chance.`;
  if (term.nFindings) {
    subtitle =
      forest.length > rows.length
        ? `${forestPages.extent}, taking the surest first.`
        : `${counted(rows.length, "finding")}.`;
  }
  const nFirm = rows.filter(ROW_FILTERS.firm).length;
  if (DATA.judged && term.nFindings) {
    const some = nFirm > 1 ? `The first ${whole(nFirm)} are` : "The first is";
    subtitle += ` ${!nFirm ? "None here is" : nFirm === rows.length ? "Each is" : some} firm.`;
  }
  subtitle += ` ${term.meaning} ${DATA.basis}`;
  figures.forest.draw((width) => forestSpec(term, rows, forest, subtitle, state.chosen, load, width));
}

function drawVolcano() {
  figures.volcano.draw((width) => volcanoSpec(state.term, state.rows, state.chosen, load, width));
}

function describeFeature() {
  $("feature-text").replaceChildren(...featureNodes(rowOf(state.term, state.chosen), load));
}

function chooseFeature(position, { reveal = false } = {}) {
  state.chosen = position;
  const place = placeOfChosen();
  const onOtherPage = place < forestPages.start || place >= forestPages.start + forestPages.size;
  if (place >= 0 && place < state.forest.length && onOtherPage) forestPages.show(state.forest, place);
  for (const { view } of [figures.forest, figures.volcano]) view?.runAsync(null, () => view.signal("chosen", position));
  steps.allow(place > 0, place < state.order.length - 1);
  describeFeature();
  figures.refits.draw((width) => refitsSpec(state.term, state.term.rows.refits[position], width));
  if (CELLS) drawSamples();
  courses?.show(position);
  if (reveal) $("feature-text").scrollIntoView({ block: "nearest" });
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
    (width) => CELLS[chosen] && featureSpec(FEATURES[chosen], CELLS[chosen], column, partner, width),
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
    const extent = features.length < pages.items.length && `${pages.extent}, taking the surest first.`;
    figures.overview.draw((width) => overviewSpec(features, extent, width));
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

$("term").onchange = $("forest-all").onchange = () => chooseTerm(Number($("term").value));
$("search").oninput = $("filter").onchange = filterTable;
if (CELLS) $("show-by").onchange = drawSamples;
for (const link of document.querySelectorAll("[data-show-term]")) {
  link.onclick = () => {
    if (link.dataset.showFilter) {
      $("filter").value = link.dataset.showFilter;
      $("search").value = "";
    }
    chooseTerm(Number(link.dataset.showTerm));
    if (link.dataset.showFeature) chooseFeature(Number(link.dataset.showFeature));
  };
}

if ($("overview")) setUpOverview();
if ($("global")) setUpGlobalTests();
if (DATA.selection) new Figure("counts").draw(countsSpec);
chooseTerm(positionOfLargest(DATA.terms.map((term) => term.nFindings)));
