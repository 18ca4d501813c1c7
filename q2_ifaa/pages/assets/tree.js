// The controls of the report by rank: which term and which taxon are shown.
"use strict";

const CELLS = JSON.parse($("cells").textContent);

const NODES = DATA.nodes.id.map((id, position) => ({
  id,
  position,
  name: pooled(DATA.nodes.name, position),
  rank: DATA.nodes.rank[position],
  size: DATA.nodes.size[position],
  isTotal: DATA.nodes.isTotal[position],
  share: DATA.terms[0].rows.share[position],
  children: [],
}));
const ROOT = { name: "All taxa", position: NODES.length, rank: -1, share: 1, children: [] };
for (const node of NODES) {
  node.parent = NODES[DATA.nodes.parent[node.position]] ?? ROOT;
  node.sameAs = NODES[DATA.nodes.same_as[node.position]];
  node.largest = NODES[DATA.nodes.largest_member[node.position]];
  node.parent.children.push(node);
}
for (const node of [ROOT, ...NODES]) {
  node.children.sort((a, b) => b.share - a.share || b.size - a.size || collator.compare(a.name, b.name));
}

// Null in a result that holds no shares.
const shareOfParent = (node) => (node.share !== null && node.parent.share ? node.share / node.parent.share : null);

// Each test once. A rank's name is given unless the taxon is a single feature.
function rowsOf(term) {
  return NODES.filter((node) => !node.sameAs).map(({ id, name, position, rank, size }) => {
    const feature = { id, name, position, tag: size > 1 ? DATA.ranks[rank] : "", lineage: "" };
    return { ...readRow(term, position), feature };
  });
}

function openFeature(position) {
  choose(NODES[position]);
  reveal("taxon");
}

function withoutLargest(node) {
  if (!node.largest) return "";
  const member = `${node.largest.name}, ${percentText(node.largest.share / node.share)} of it`;
  if (!node.way) return member;
  return `${member}. ${node.fate === "stands" ? "The finding stands without it." : "The other members do not show this change."}`;
}

const state = { term: null, top: ROOT, chosen: null, table: null, children: null };
const tree = new Figure("tree", (position) => {
  const node = NODES[position] ?? ROOT;
  // A fold of the branch that is open already can only lead to the list of what it hides.
  const further = node === state.top || !node.children.length;
  choose(node);
  if (further) reveal(node === ROOT ? "features" : "taxon");
  else $("findings").scrollIntoView({ block: "start" });
}, 1100);
const samplesFigure = CELLS && new Figure("samples");
const refitsFigure = new Figure("refits");
const ancestry = (node) => (node.parent ? [...ancestry(node.parent), node] : [node]);

function showTerm(term) {
  for (const node of NODES) {
    Object.assign(node, readRow(term, node.position), { fate: pooled(term.rows.without_largest, node.position) });
  }
  const name = {
    title: "Taxon",
    key: (node) => node.name,
    cell: (node) => [
      button(node.name, () => openFeature(node.position)),
      element("div", "tag", DATA.ranks[node.rank], node.parent !== ROOT && ` in ${node.parent.name}`),
    ],
  };
  const last = [{ title: "Features", kind: "figure", key: (node) => node.size, cell: (node) => whole(node.size) }];
  const ofParent = { title: "Of it", kind: "figure", key: shareOfParent, cell: (node) => percentText(shareOfParent(node)) };
  const aside = (node) =>
    node.way && node.fate === "falls" && element("div", "tag falls exact", `not without ${node.largest.name}`);
  state.term = term;
  state.table = resultsTable("table", term, name, { last: [...shareColumns(term), ...last], aside });
  state.children = resultsTable("children", term, name, { narrow: true, last: ROOT.children[0].share === null ? [] : [ofParent] });
  if (ROOT.children[0].share !== null) Object.assign(state.children, { sortedBy: ofParent.title, sign: -1 });
  if (CELLS) $("show-by").value = columnPosition(term.columns[0]);
  $("load").textContent = sentences(term.load?.statement, term.caution);
  const tallies = DATA.ranks.map((name, rank) => {
    const tested = NODES.filter((node) => node.rank === rank && node.q !== null);
    return `${name}: ${whole(tested.filter((node) => node.way).length)} of ${whole(tested.length)}`;
  });
  $("tally").textContent = `Findings among those tested: ${tallies.join("; ")}.`;
  filterTable();
  const surest = NODES.filter((node) => node.q !== null).sort((a, b) => surestFirst(a, b) || b.rank - a.rank);
  state.chosen ??= surest.find((node) => node.children.length > 1) ?? surest[0] ?? NODES[0];
  draw();
}

function choose(node) {
  if (node !== ROOT) state.chosen = node;
  if (node.children.length) state.top = node;
  else if (!ancestry(node).includes(state.top)) state.top = node.parent;
  draw();
}

function draw() {
  const { term, top, chosen } = state;
  const steps = ancestry(top).map((node) => button(node.name, () => choose(node)));
  $("trail").replaceChildren(...steps.flatMap((step) => [" › ", step]).slice(1));
  tree.draw((width) => treeSpec(term, top, top === ROOT ? null : chosen, $("tree-all").checked, width));

  const facts = [
    [term.scale, intervalText(chosen.folds)],
    [term.oddsScale, intervalText(chosen.odds)],
    [DATA.qName, qText(chosen.q)],
    ["Seen in", `${whole(chosen.nPresent)} of ${counted(DATA.samples.ids.length, "sample")}`],
    ["Sum of", chosen.children.length && counted(chosen.size, "feature")],
    shareFact(chosen),
    ["Of its parent", chosen.parent !== ROOT && shareOfParent(chosen) !== null && percentText(shareOfParent(chosen))],
    ["Largest member", withoutLargest(chosen)],
    ["One test with", chosen.sameAs && `${chosen.sameAs.name} (${DATA.ranks[chosen.sameAs.rank]})`],
    verdictFact(chosen),
    ["Margin", chosen.margin],
    ["In new samples", chosen.inNewSamples],
  ].filter(([, value]) => value);
  $("taxon-rank").textContent = DATA.ranks[chosen.rank];
  $("taxon-text").replaceChildren(
    element("h3", "exact", chosen.name),
    element("div", "tag whole", chosen.id),
    element("p", "exact", sentences(chosen.finding || (chosen.q !== null && !chosen.isTotal && "No finding."), chosen.note)),
    element("dl", "", ...facts.flatMap(([title, value]) => [element("dt", "", title), element("dd", "", value)])),
  );
  refitsFigure.draw((width) => refitsSpec({ name: chosen.name, tag: "" }, term, term.rows.refits[chosen.position], width));
  $("children-card").hidden = !chosen.children.length;
  state.children.show(chosen.children);
  if (CELLS) drawSamples();
}

function drawSamples() {
  const { term, chosen } = state;
  const cells = CELLS[(chosen.sameAs ?? chosen).position];
  const column = DATA.columns[$("show-by").value];
  const names = [...term.columns, ...term.heldAt];
  const partner =
    names.includes(column.name) && DATA.columns[columnPosition(names.find((name) => name !== column.name))];
  $("feature-samples").hidden = !cells;
  samplesFigure.draw(
    (width) => cells && featureSpec({ name: chosen.name, tag: "" }, cells, term, asCompared(column, term), partner, width),
  );
}

function filterTable() {
  const found = searchFor($("search").value);
  // One test is one row, unless a rank or a name is asked for.
  const atRank = NODES.filter((node) =>
    $("rank").value ? node.rank === Number($("rank").value) : $("search").value || !node.sameAs,
  );
  state.table.show(
    atRank
      .filter(ROW_FILTERS[$("filter").value])
      .filter((node) => found(node.id, node.name, node.parent.id ?? "", node.note, node.doubts))
      .sort((a, b) => (a.q ?? 2) - (b.q ?? 2)),
  );
}

$("search").oninput = $("filter").onchange = $("rank").onchange = filterTable;
$("tree-all").onchange = draw;
if (CELLS) $("show-by").onchange = $("in-percent").onchange = drawSamples;
setUpAnswer({ rowsOf, showTerm: offerTerms(showTerm), openFeature });
