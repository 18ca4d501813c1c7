// How every report writes its figures.
"use strict";

/**
 * Two digits, or as many as it takes to stay on its side of the cut-off.
 * @param {number | null} q
 */
function qText(q) {
  if (q === null) return "";
  if (q < 1e-99) return "< 1e-99";
  const digits = range(2, 17).find((n) => Number(q.toPrecision(n)) <= DATA.fdr === q <= DATA.fdr) ?? 17;
  return q < 0.001 ? q.toExponential(digits - 1) : q.toPrecision(digits);
}

/** @param {Ratios | null | undefined} ratios */
const intervalText = (ratios) => (ratios ? `${ratios[0]} (${ratios[1]} to ${ratios[2]})` : "");

/** @param {Row} row */
function presenceText({ term, presence }) {
  if (presence === null) return "";
  const size = Math.abs(100 * presence);
  const points = term.per && size < 10 && size > 1e-9 ? brief(size, 2) : whole(size);
  return `${points === "0" ? "" : presence > 0 ? "+" : "−"}${points} ${points === "1" ? "point" : "points"}`;
}

/**
 * "3 higher in treated, 2 lower in treated and 1 mixed"
 * @param {Term} term
 * @param {{way: Way | ""}[]} findings
 */
function tallyText(term, findings) {
  const count = (/** @type {Way} */ way) => findings.filter((row) => row.way === way).length;
  const text = (/** @type {Way} */ way) => `${whole(count(way))} ${term[way]}`;
  return count("mixed") ? `${text("up")}, ${text("down")} and ${text("mixed")}` : `${text("up")} and ${text("down")}`;
}

/** @param {number | null} share */
function percentText(share) {
  if (share === null) return "";
  return `${share > 0 && share < 1e-6 ? "<0.0001" : plain(Number((100 * share).toPrecision(2)))}%`;
}
