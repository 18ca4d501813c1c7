// The tree as an icicle: a column for each rank, and a row for each branch that is shown.
//
// Every box is tall enough for its name. So a large tree shows its findings and main members, and folds the rest.
"use strict";

const BRANCHES = 26; // about a page of a manuscript
const BRANCH_HEIGHT = 29;
const FOLD_HEIGHT = 17;
const TALLEST = 1150;
const MAIN_MEMBER = 0.2; // of its parent: beside any of its siblings it gets a box, finding or not
const NARROWEST_RANK = 112;
const RANK_HEADER = 20;
const [UP, DOWN, MIXED, UNCHANGED, UNTESTED, TOTAL] = [0, 3, 6, 7, 8, 9]; // in the key; a direction has three shades

const descendants = (node) => node.children.flatMap((child) => [child, ...descendants(child)]);

const isMain = (node) => node.share > 0 && (node === node.parent.children[0] || shareOfParent(node) >= MAIN_MEMBER);

// The descendants of `top` that get a box: findings from the coarsest rank down, then its other children, and so on.
function shownUnder(top, lastRank, most) {
  const shown = new Set([top]);
  const opened = new Set();
  let branches = 1;
  const candidates = descendants(top).filter((node) => node.q !== null && node.rank <= lastRank);
  const tier = (node) => (node.way ? 0 : node.parent === top ? 1 : 2);
  candidates.sort((a, b) => tier(a) - tier(b) || a.rank - b.rank || a.p - b.p);
  for (const node of candidates) {
    const path = [];
    for (let each = node; !shown.has(each); each = each.parent) path.push(each);
    if (!path.length) continue;
    // A minor member is never drawn without the main ones.
    const mains = path.flatMap((each) => each.parent.children).filter((each) => isMain(each) && !shown.has(each));
    const boxes = new Set([...path, ...mains]);
    const added = Number(opened.has(path.at(-1).parent)) + boxes.size - path.length;
    const room = [most, Math.min(most, BRANCHES), Math.min(most, BRANCHES / 2)][tier(node)];
    // An only child needs no room of its own, and hides no sibling.
    const free = !added && (node.way || path.every((each) => each.parent.children.length === 1));
    if (!free && branches + added > room) continue;
    branches += added;
    for (const each of boxes) {
      shown.add(each);
      opened.add(each.parent);
    }
  }
  return shown;
}

// Each box with its `node`, `column`, `y` and `y2`; a fold has the `hidden` children of its node.
function placeBoxes(top, shown, firstRank) {
  const boxes = [];
  const place = (node, column, y) => {
    let y2 = y;
    const columnOf = (child) => Math.max(column + 1, child.rank - firstRank);
    for (const child of node.children.filter((each) => shown.has(each))) y2 = place(child, columnOf(child), y2);
    const hidden = node.children.filter((child) => !shown.has(child));
    if (hidden.length) {
      const findings = hidden.flatMap((child) => [child, ...descendants(child)]).filter(isOwnFinding).length;
      boxes.push({ node, hidden, findings, column: Math.min(...hidden.map(columnOf)), y: y2, y2: (y2 += FOLD_HEIGHT) });
    }
    y2 = Math.max(y2, y + BRANCH_HEIGHT);
    if (column >= 0) boxes.push({ node, column, y, y2 });
    return y2;
  };
  place(top, top.parent ? 0 : -1, RANK_HEADER);
  return boxes;
}

// A taxon with one child is that child's test, and is counted there.
const isOwnFinding = (node) => node.way && !node.sameAs;

function treeSpec(term, top, chosen, showAll, width) {
  const inner = width - 10;
  const firstRank = Math.max(top.rank, 0);
  const nColumns = Math.max(2, Math.min(DATA.ranks.length - firstRank, Math.floor(inner / NARROWEST_RANK)));
  const step = Math.min(inner / nColumns, 260);
  const showing = (most) => shownUnder(top, firstRank + nColumns - 1, most);
  // Folds take rows too, so where findings are scattered widely, fewer branches fit.
  const fits = (most) => placeBoxes(top, showing(most), firstRank).every((box) => box.y2 <= TALLEST);
  let most = showAll ? Infinity : BRANCHES;
  while (!showAll && most > BRANCHES / 3 && !fits(most)) most -= 3;
  const shown = showing(most);
  const split = term.per ? ["", ""] : [", 2-fold or more", ", under 2-fold"]; // a slope's size depends on its unit
  const kinds = [
    [term.up + split[0], COLOURS.up],
    [term.up + split[1], "#7fb0dc"],
    [term.presence.up, "#bfe6e4"],
    [term.down + split[0], "#b85400"],
    [term.down + split[1], "#eda55f"],
    [term.presence.down, "#f7e6a6"],
    ["abundance and presence disagree", COLOURS.mixed],
    ["no finding", "#dde1e6"],
    ["folded, or too rare to test", "#f6f7f8"],
    ["nearly all reads: restates the assumed load", "#efece4"],
  ];
  const kindOf = ({ way, evidence, lfc, q, isTotal }) => {
    if (isTotal) return TOTAL;
    if (!way) return q === null ? UNTESTED : UNCHANGED;
    const shade = evidence === "presence" ? 2 : Number(!term.per && Math.abs(lfc) < Math.LN2);
    return way === "mixed" ? MIXED : (way === "up" ? UP : DOWN) + shade;
  };
  const placed = placeBoxes(top, shown, firstRank);
  const labelled = placed
    .filter((box) => box.column < nColumns)
    .map((box) => {
      const { node, hidden, findings } = box;
      const shares = (hidden ?? [node]).map(shareOfParent);
      const share = shares.includes(null) ? null : shares.reduce((sum, each) => sum + each, 0);
      const percent = share === null ? "" : share < 0.001 ? "<0.1%" : percentText(share);
      if (!hidden) return { ...box, percent, name: node.name };
      const isAll = hidden.length === node.children.length;
      const [count, found] = [`${whole(hidden.length)} ${isAll ? "inside" : "more"}`, findings && `${whole(findings)} found`];
      const names = [[count, !isAll && percent, found], [count, found], [count]].map((parts) => parts.filter(Boolean).join(", "));
      return { ...box, percent, name: names.find((name) => saving || textWidth(name, 11) <= step - 10) ?? count };
    });
  const widths = range(0, nColumns).map((column) => {
    const names = labelled.filter((box) => box.column === column).map((box) => textWidth(box.name, 11) + 12);
    return saving ? Math.max(NARROWEST_RANK, ...names) : step;
  });
  const leftOf = (column) => widths.slice(0, column).reduce((sum, each) => sum + each, 0);
  const boxes = labelled.map(({ node, hidden, column, y, y2, percent, name }) => {
    const kind = hidden ? UNTESTED : kindOf(node);
    const size = kind < MIXED && node.evidence !== "presence" && node.folds ? `×${node.folds[0]}` : "";
    return {
      feature: node.position,
      kind,
      x: leftOf(column),
      x2: leftOf(column + 1) - 2,
      y,
      y2: y2 - 1,
      textX: leftOf(column) + 4,
      textY: y + 12,
      sizeY: y + 24,
      label: fit(name, step - 10, 11),
      size: hidden ? "" : [percent, size, node.way && node.fate === "falls" && "†"].filter(Boolean).join("   "),
      ink: [UP, DOWN, MIXED].includes(kind) ? "white" : hidden ? COLOURS.soft : COLOURS.ink,
      chosen: !hidden && node === chosen && !saving,
      tip: hidden
        ? [`In ${node.name}`, name]
        : [
            node.name,
            `${DATA.ranks[node.rank]}${percent && `, ${percent} of ${node.parent.name}`}`,
            node.finding || node.note || `No finding; ${DATA.qName} = ${qText(node.q)}`,
          ],
    };
  });
  if (!boxes.length) return null;
  const headers = DATA.ranks
    .slice(firstRank, firstRank + nColumns)
    .map((rank, i) => ({ textX: leftOf(i) + 4, textY: 12, label: fit(rank, step - 8, 11) }));
  const folded = placed.reduce((sum, box) => sum + (box.findings ?? 0), 0);
  const text = (values, x, y, field, mark) =>
    layer(
      values,
      { type: "text", baseline: "alphabetic", align: "left", fontSize: 11, ...mark },
      {
        x: raw(x),
        y: raw(y),
        text: { field },
      },
    );
  const edges = { x: raw("x"), x2: { field: "x2" }, y: raw("y"), y2: { field: "y2" } };
  const used = [...new Set(boxes.map((box) => box.kind))].sort();
  const inks = [...new Set(boxes.map((box) => box.ink))];
  const where = top.parent ? `, in ${top.name}` : "";
  return {
    description: `Tree of ${term.title}${where}`,
    title: heading(
      `${term.title}${where}`,
      sentences(
        ifSaving(`${term.meaning} ${term.basis} Coloured at ${DATA.rate} at each rank.`),
        labelled[0].percent && "A percentage is a taxon's share of its parent.",
        "× is a fold change. The height of a box means nothing.",
        boxes.some((box) => box.size.endsWith("†")) && "† marks a finding that does not stand without its largest member.",
        folded && `${counted(folded, "more finding")} ${folded === 1 ? "lies" : "lie"} in folded branches.`,
      ),
      width,
    ),
    width: leftOf(nColumns),
    height: Math.max(...boxes.map((box) => box.y2)),
    layer: [
      layer(boxes, { type: "rect", cursor: "pointer" }, { ...edges, color: colourKey(kinds, inner, {}, used) }),
      layer(
        boxes.filter((box) => box.chosen),
        { type: "rect", filled: false, stroke: COLOURS.ink, strokeWidth: 1.5 },
        edges,
      ),
      text(headers, "textX", "textY", "label", { color: COLOURS.soft }),
      ...inks.flatMap((color) => {
        const inked = boxes.filter((box) => box.ink === color);
        return [
          text(inked, "textX", "textY", "label", { color, cursor: "pointer" }),
          text(inked, "textX", "sizeY", "size", { color, cursor: "pointer", fontSize: 10 }),
        ];
      }),
    ],
  };
}
