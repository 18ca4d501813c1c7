// The heatmap's controls, and its cursor for the pointer and the keyboard.
"use strict";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

const FEATURES = DATA.features.id.map((_, i) =>
  Object.fromEntries(Object.entries(DATA.features).map(([key, values]) => [key, values[i]])),
);

const figure = new Figure("heatmap", choose, 1000);
const pages = new Pager($("pages"), 100, "feature", drawPage);
const cursor = element("div", "cursor");
const state = { term: null, column: null, order: [], rows: [], at: [0, 0], followTerm: DATA.sortBy === null };

const nPresent = (row) => readPresence(row.presence, DATA.samples.ids.length).filter(Boolean).length;
const ROW_ORDERS = {
  count: (a, b) => Math.abs(b.signed) - Math.abs(a.signed),
  name: (a, b) => collator.compare(fullName(a), fullName(b)),
  lineage: (a, b) => collator.compare(a.lineage || a.id, b.lineage || b.id),
  presence: (a, b) => b.nPresent - a.nPresent,
};
for (const feature of FEATURES) feature.nPresent = nPresent(feature);

function draw() {
  state.term = DATA.terms[$("term").value];
  if (state.followTerm) $("order").value = columnPosition(state.term.columns[0]);
  state.column = asCompared(DATA.columns[$("order").value], state.term);
  state.order = orderSamples(state.column);
  const found = searchFor($("search").value);
  const rows = FEATURES.map((feature, i) => ({ ...feature, signed: state.term.signed[i], here: state.term.inSetA[i] }));
  pages.show(rows.filter((row) => found(row.id, row.name, row.lineage)).sort(ROW_ORDERS[$("row-order").value]));
}

function drawPage(page) {
  const { term, column, order } = state;
  const rows = page.map((row) => ({ ...row, present: readPresence(row.presence, order.length) }));
  if ($("row-order").value === "count") rows.sort((a, b) => b.here - a.here || !a.signed - !b.signed || b.signed - a.signed);
  Object.assign(state, { rows, at: [0, 0] });
  $("no-rows").hidden = rows.length > 0;
  $("chosen").replaceChildren();
  const scope = DATA.terms.length > 1 ? " for any comparison; the counts shown are for this one" : "";
  const times = DATA.minimum === 1 ? "once" : `${DATA.minimum} times`;
  const which = DATA.minimum ? `Features selected at least ${times}${scope}` : "All features analysed";
  const notes = sentences(
    `${which}.`,
    $("search").value && `Only those that match “${$("search").value}”.`,
    pages.share,
    `Blue: ${term.up}. Orange: ${term.down}.`,
    term.meaning,
    rows.some((row) => row.associated && !row.here) && "A hollow dot is in set A for another comparison.",
  );
  figure.draw((width) => rows.length && heatmapSpec(term, rows, column, order, sentences(notes, ifSaving(DATA.basis)), width));
}

const cellsBox = () => figure.plot.querySelector(".cells_marks path").getBoundingClientRect();

function pointAt(rowPosition, samplePosition) {
  const { term, column, order, rows } = state;
  const within = (position, list) => Math.max(0, Math.min(position, list.length - 1));
  state.at = [within(rowPosition, rows), within(samplePosition, order)];
  const [row, sample] = [rows[state.at[0]], order[state.at[1]]];
  const [cells, plot] = [cellsBox(), figure.plot.getBoundingClientRect()];
  const [width, height] = [cells.width / order.length, cells.height / rows.length];
  Object.assign(cursor.style, {
    left: `${cells.left - plot.left + state.at[1] * width}px`,
    top: `${cells.top - plot.top + state.at[0] * height}px`,
    width: `${width}px`,
    height: `${height}px`,
  });
  figure.plot.append(cursor);
  const seen = row.present[sample] ? "Present in" : "Absent from";
  const net = row.signed
    ? `${Math.abs(row.signed)} of ${DATA.references}, ${row.signed > 0 ? term.up : term.down}`
    : "0";
  return [
    row.name,
    row.id,
    row.lineage,
    `${seen} ${DATA.samples.ids[sample]} (${column.name}: ${valueText(column, sample)})`,
    `Selection count: ${net}${row.here ? "; in set A" : row.associated ? "; in set A for another comparison" : ""}`,
  ];
}

// Unlike a tooltip, this stays and can be copied.
function choose(rowPosition) {
  const row = state.rows[rowPosition];
  const texts = new Set([row.id, row.lineage].filter((text) => text && text !== row.name));
  $("chosen").replaceChildren(
    element("div", "name", fullName(row)),
    ...[...texts].map((text) => element("div", "tag whole", text)),
  );
}

function leave() {
  cursor.remove();
  showTooltip(null);
}

// On the figure, so that it runs after the plot's own tooltips.
figure.node.onpointermove = ({ target, clientX, clientY }) => {
  if (!target.closest(".cells_marks")) return cursor.remove();
  const cells = cellsBox();
  const row = Math.floor(((clientY - cells.top) / cells.height) * state.rows.length);
  const sample = Math.floor(((clientX - cells.left) / cells.width) * state.order.length);
  return showTooltip(pointAt(row, sample), clientX, clientY);
};

figure.node.onclick = (event) => {
  if (!event.target.closest(".cells_marks")) return;
  figure.node.onpointermove(event); // a tap comes without a move
  choose(state.at[0]);
};

figure.plot.tabIndex = 0;
figure.plot.onpointerleave = figure.plot.onblur = leave;
figure.plot.onkeydown = (event) => {
  if (event.key === "Enter" && cursor.isConnected) choose(state.at[0]);
  if (!figure.view || !Object.hasOwn(MOVES, event.key)) return;
  event.preventDefault();
  const [down, across] = cursor.isConnected ? MOVES[event.key] : [0, 0];
  const lines = pointAt(state.at[0] + down, state.at[1] + across);
  cursor.scrollIntoView({ block: "nearest" });
  const { right, bottom } = cursor.getBoundingClientRect();
  showTooltip(lines, right, bottom);
};

$("term").onchange = $("row-order").onchange = $("search").oninput = draw;
$("order").onchange = () => {
  state.followTerm = false;
  draw();
};
$("term").value = DATA.lead;
$("order").value = DATA.sortBy ?? 0;
draw();
