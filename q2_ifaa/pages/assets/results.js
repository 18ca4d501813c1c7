// A result as a row, as data/rows.py lays it out, and the table of rows that every report has.
"use strict";

/** @type {(Verdict | "")[]} */
const VERDICTS = ["firm", "relative", "doubtful", ""];

/**
 * @template Text
 * @param {Pool<Text>} texts
 * @param {number} i
 */
const pooled = ({ codes, pool }, i) => pool[codes[i]];

/**
 * @param {Term} term
 * @param {number} i the feature's position
 * @returns {Row}
 */
function readRow(term, i) {
  const { rows } = term;
  return {
    term,
    lfc: rows.lfc[i],
    lower: rows.ci_lower[i],
    upper: rows.ci_upper[i],
    folds: rows.folds[i],
    lfcObserved: rows.lfc_observed[i],
    observed: rows.observed[i],
    presence: rows.presence_change[i],
    logOdds: rows.log_odds_ratio[i],
    odds: rows.odds[i],
    lowestLoad: rows.load_lfc_min[i] ?? -Infinity,
    highestLoad: rows.load_lfc_max[i] ?? Infinity,
    p: rows.p[i],
    q: rows.q[i],
    nPresent: rows.n_present[i],
    share: rows.share[i],
    way: pooled(rows.way, i),
    evidence: pooled(rows.evidence, i),
    verdict: pooled(rows.verdict, i),
    doubts: pooled(rows.doubts, i),
    overturned: pooled(rows.overturned_by, i),
    result: pooled(rows.result, i),
    margin: pooled(rows.margin, i),
    marginBrief: pooled(rows.margin_brief, i),
    finding: pooled(rows.finding, i),
    inNewSamples: pooled(rows.in_new_samples, i),
    saysOdds: Boolean(rows.says_odds[i]),
    note: pooled(rows.note, i),
  };
}

/** @param {Row} row */
const standing = (row) => VERDICTS.indexOf(row.verdict);

/**
 * By verdict and then by p value, with the rows that were not tested last.
 * @param {Row} a
 * @param {Row} b
 */
const surestFirst = (a, b) => standing(a) - standing(b) || (a.p ?? 2) - (b.p ?? 2);

/** @type {Record<string, (row: Row) => unknown>} */
const ROW_FILTERS = {
  all: () => true,
  findings: (row) => row.way,
  untested: (row) => row.q === null,
  ...Object.fromEntries(VERDICTS.filter(Boolean).map((verdict) => [verdict, (row) => row.verdict === verdict])),
};

/** @param {number} change */
const wayOf = (change) => (change > 0 ? "up" : "down");

/**
 * Whether one of a finding's figures goes the way that the finding does. Those of a mixed one go their own ways.
 * @param {Row} row
 * @param {number | null} change
 */
const backs = (row, change) => change !== null && (row.way === "mixed" || row.way === wayOf(change));

/** @param {Row} row */
const restsOnAbundance = (row) => row.way === "mixed" || (row.way !== "" && row.evidence !== "presence");

/**
 * @param {Row} row
 * @param {number | null} change
 */
const restsOnPresence = (row, change) => row.evidence !== "abundance" && backs(row, change);

/**
 * Whether correcting for the detection limit shows in two digits of the fold change.
 * @param {Row} row
 */
const isCorrected = ({ folds, lfc, lfcObserved }) =>
  folds !== null && lfc !== null && lfcObserved !== null && brief(Math.exp(lfc), 2) !== brief(Math.exp(lfcObserved), 2);

/**
 * By verdict, and then from the largest rise to the largest fall.
 * @param {Row} a
 * @param {Row} b
 */
function inForestOrder(a, b) {
  // Outermost are the findings on abundance, then those on presence, then those with no estimate, then mixed.
  const sign = { up: 1, down: -1, mixed: 0, "": 0 };
  const tier = (/** @type {Row} */ row) => sign[row.way] * (restsOnAbundance(row) ? 3 : row.folds ? 2 : 1);
  const size = (/** @type {Row} */ row) => (row.way && !restsOnAbundance(row) ? row.presence : row.lfc) ?? 0;
  return standing(a) - standing(b) || tier(b) - tier(a) || size(b) - size(a);
}

/** @param {NamedRow} row */
function tipOf(row) {
  const { feature } = row;
  const verdict = row.q === null ? "Not tested." : row.way ? `A finding: ${row.result}.` : "Not a finding.";
  const estimate = row.folds ? `${verdict} ${row.term.scale}${row.term.per}: ${intervalText(row.folds)}` : verdict;
  const q = row.q !== null && `${DATA.qName}: ${qText(row.q)}`;
  return [feature.name, feature.id, feature.lineage, row.finding || estimate, q];
}

/** @param {Row} row */
const verdictFact = (row) => ["Verdict", row.verdict && `${row.verdict}. ${row.overturned || "No check overturns it."}`];

/** @param {Row} row */
const shareFact = (row) => ["Mean share", row.share !== null && `${percentText(row.share)} of a sample`];

/**
 * None for a result that holds no shares.
 * @param {Term} term
 * @returns {TableColumn<Row>[]}
 */
const shareColumns = (term) =>
  term.rows.share.some((share) => share !== null)
    ? [{ title: "Share", kind: "figure", key: (row) => row.share, cell: (row) => percentText(row.share) }]
    : [];

/** @type {TableColumn<{q: number | null}>} */
const qColumn = { title: DATA.qName, kind: "figure", key: (row) => row.q, cell: (row) => qText(row.q) };

/** @type {TableColumn<Row>} */
const verdictColumn = {
  title: "Verdict",
  kind: "words",
  key: standing,
  cell: (row) => [
    row.verdict && element("span", row.verdict === "doubtful" ? "falls" : "", row.verdict),
    row.doubts && element("div", "tag exact", row.doubts),
  ],
};

/**
 * Grey where the row is a finding that does not rest on this figure.
 * @param {Row} row
 * @param {string} text
 * @param {boolean} rests
 */
const figureNode = (row, text, rests) => text && element("span", row.way && !rests ? "none" : "", text);

/** @param {Row} row */
function foldNodes(row) {
  const notes = [
    row.way && row.folds && !restsOnAbundance(row) && (backs(row, row.lfc) ? "not clear" : "leans the other way"),
    isCorrected(row) && `observed ${row.observed}`,
  ].filter(Boolean);
  return [
    figureNode(row, intervalText(row.folds), restsOnAbundance(row)),
    notes.length > 0 && element("div", "tag", notes.join("; ")),
  ];
}

/**
 * @param {Row} row
 * @param {Child} aside
 */
function resultNodes(row, aside) {
  const note = row.note && row.way !== "mixed" && element("div", "tag", row.note);
  if (!row.way) return [element("span", "none", row.result || (row.q === null ? "not tested" : "no change shown")), note];
  const margin = row.marginBrief && element("div", "tag", row.marginBrief);
  return [element("span", `exact ${row.way}`, row.result), margin, aside, note];
}

/**
 * The table of one term's rows, in the elements `id` and `id-pages`.
 * @template {Row} PageRow
 * @param {string} id
 * @param {Term} term
 * @param {TableColumn<PageRow>} name the first column
 * @param {object} options
 * @param {TableColumn<PageRow>[]} [options.last] the page's own columns
 * @param {(row: PageRow) => Child} [options.aside] more to say under a finding's result
 * @param {boolean} [options.narrow] with no verdict, and no figures on presence
 */
function resultsTable(id, term, name, { last = [], aside = () => null, narrow = false }) {
  const judged = DATA.judged && term.nFindings > 0 && !narrow;
  /** @type {TableColumn<PageRow>} */
  const result = {
    title: "Result",
    kind: "words result",
    key: (row) => (row.q === null ? null : ["up", "down", "mixed", ""].indexOf(row.way)),
    cell: (row) => resultNodes(row, aside(row)),
  };
  /** @type {TableColumn<Row>} */
  const fold = { title: `${term.scale} (95% CI)`, kind: "figure", key: (row) => row.lfc, cell: foldNodes };
  /** @type {TableColumn<Row>} */
  const presence = {
    title: "Presence",
    kind: "figure",
    key: (row) => row.presence,
    cell: (row) => figureNode(row, presenceText(row), restsOnPresence(row, row.presence)),
  };
  /** @type {TableColumn<Row>} */
  const odds = {
    title: `${term.oddsScale} (95% CI)`,
    kind: "figure",
    key: (row) => row.logOdds,
    cell: (row) => figureNode(row, intervalText(row.odds), restsOnPresence(row, row.logOdds)),
  };
  const onPresence = narrow ? [] : [...(DATA.hasPresence ? [presence] : []), ...(DATA.hasOdds ? [odds] : [])];
  const columns = [name, result, ...(judged ? [verdictColumn] : []), fold, ...onPresence, qColumn, ...last];
  return new SortedTable($(id), $(`${id}-pages`), columns, (judged ? verdictColumn : qColumn).title);
}
