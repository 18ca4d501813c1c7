// What every report does with its rows: the plot of the first screen, its links, and the findings on paper.
"use strict";

const LEADING_ROWS = 12;

/**
 * What a plot of some of a term's rows holds.
 * @param {Term} term
 * @param {number} n
 * @param {boolean} areSurest
 */
function extentText(term, n, areSurest) {
  if (!term.nFindings) return `No findings. These ${whole(n)} came nearest, as some always do by chance.`;
  if (n >= term.nFindings) return `${counted(n, "finding")}.`;
  return `${areSurest ? `The ${whole(n)} surest` : whole(n)} of ${counted(term.nFindings, "finding")}.`;
}

/**
 * @param {(term: Term) => NamedRow[]} rowsOf
 * @param {(position: number) => void} showTerm
 * @param {(position: number) => void} openFeature
 */
function drawLeading(rowsOf, showTerm, openFeature) {
  const lead = DATA.terms[DATA.lead];
  const surest = rowsOf(lead).filter((row) => (lead.nFindings ? row.way : row.q !== null));
  const rows = surest.sort(surestFirst).slice(0, LEADING_ROWS).sort(inForestOrder);
  const figure = new Figure("leading", (position) => {
    showTerm(DATA.lead);
    openFeature(position);
  });
  $("leading-card").hidden = !rows.length;
  figure.draw((width) => forestSpec(lead, rows, rows, extentText(lead, rows.length, true), -1, null, width));
}

/**
 * @param {object} page
 * @param {(term: Term) => NamedRow[]} page.rowsOf each test once
 * @param {(position: number) => void} page.showTerm
 * @param {(position: number) => void} page.openFeature
 */
function setUpAnswer({ rowsOf, showTerm, openFeature }) {
  if ($("leading")) drawLeading(rowsOf, showTerm, openFeature);

  for (const link of document.querySelectorAll("[data-show-term]")) {
    link.addEventListener("click", () => {
      showTerm(Number(link.getAttribute("data-show-term")));
      if (!link.hasAttribute("data-show-filter")) return;
      Object.assign($("search"), { value: "" });
      Object.assign($("filter"), { value: link.getAttribute("data-show-filter") }).dispatchEvent(new Event("change"));
    });
  }

  addEventListener("beforeprint", () => {
    $("printed").replaceChildren();
    DATA.terms.forEach((term, i) => term.nFindings && printFindings(`printed-${i}`, term, rowsOf(term)));
  });
}

/**
 * @param {string} id
 * @param {Term} term
 * @param {NamedRow[]} rows
 */
function printFindings(id, term, rows) {
  const table = Object.assign(element("table", "rows"), { id });
  const pager = Object.assign(element("div", "", element("span")), { id: `${id}-pages` });
  $("printed").append(element("section", "", element("h2", "exact", `Every finding, ${term.title}`), table, pager));
  /** @type {TableColumn<NamedRow>} */
  const name = { title: "Name", kind: "exact", key: (row) => row.feature.name, cell: (row) => fullName(row.feature) };
  const findings = resultsTable(id, term, name, { last: shareColumns(term) });
  findings.pager.size = rows.length;
  findings.show(rows.filter((row) => row.way).sort(surestFirst));
}
