// Types for the scripts that are checked: the data that data/ gives a page, and what they use of the other scripts.

type Way = "up" | "down" | "mixed";
type Verdict = "firm" | "relative" | "doubtful";
type Evidence = "abundance" | "presence" | "both" | "";
type Figures = (number | null)[];
/** An estimate and the ends of its interval, as they are printed. */
type Ratios = [string, string, string];
/** Texts that repeat, each stored once. */
type Pool<Text = string> = { codes: number[]; pool: Text[] };

/** As `for_page` in data/rows.py gives them: each has an entry for every feature. */
interface Rows {
  lfc: Figures;
  ci_lower: Figures;
  ci_upper: Figures;
  lfc_observed: Figures;
  presence_change: Figures;
  log_odds_ratio: Figures;
  log_odds_lower: Figures;
  log_odds_upper: Figures;
  load_lfc_min: Figures;
  load_lfc_max: Figures;
  p: Figures;
  q: Figures;
  n_present: Figures;
  share: Figures;
  folds: (Ratios | null)[];
  odds: (Ratios | null)[];
  observed: (string | null)[];
  says_odds: number[];
  way: Pool<Way | "">;
  evidence: Pool<Evidence>;
  verdict: Pool<Verdict | "">;
  doubts: Pool;
  overturned_by: Pool;
  result: Pool;
  margin: Pool;
  margin_brief: Pool;
  in_new_samples: Pool;
  finding: Pool;
  note: Pool;
}

/** As `with_results` in data/comparisons.py gives it. Its ways are the words for them. */
interface Term extends Record<Way, string> {
  title: string;
  scale: string;
  oddsScale: string;
  basis: string;
  per: string;
  columns: string[];
  nFindings: number;
  rows: Rows;
}

/** One feature in one term. */
interface Row {
  term: Term;
  lfc: number | null;
  lower: number | null;
  upper: number | null;
  folds: Ratios | null;
  lfcObserved: number | null;
  observed: string | null;
  presence: number | null;
  logOdds: number | null;
  odds: Ratios | null;
  lowestLoad: number;
  highestLoad: number;
  p: number | null;
  q: number | null;
  nPresent: number | null;
  /** Its mean relative abundance. */
  share: number | null;
  /** Empty unless it is a finding, as are the texts from here to `finding`. */
  way: Way | "";
  evidence: Evidence;
  verdict: Verdict | "";
  doubts: string;
  overturned: string;
  result: string;
  margin: string;
  marginBrief: string;
  inNewSamples: string;
  finding: string;
  saysOdds: boolean;
  note: string;
}

/** As `sample_columns` in data/samples.py gives it: `values` are numbers, or positions in `levels`. */
interface SampleColumn {
  name: string;
  levels: string[] | null;
  values: Figures;
}

interface Feature {
  id: string;
  position: number;
  name: string;
  tag: string;
  lineage: string;
}
type NamedRow = Row & { feature: Feature };

// dom.js

/** As data/page.py gives it. */
declare const DATA: {
  terms: Term[];
  /** The position of the term that the answer is about. */
  lead: number;
  fdr: number;
  qName: "p" | "q";
  judged: boolean;
  hasPresence: boolean;
  hasOdds: boolean;
  features: { name: string[]; tag: string[] };
  columns: SampleColumn[];
  samples: { ids: string[] };
};
type Child = Node | string | false | null;
declare function $(id: string): HTMLElement;
declare function element(tag: string, className?: string, ...children: Child[]): HTMLElement;
declare function range(start: number, stop: number, step?: number): number[];
declare function whole(n: number): string;
declare function plain(n: number): string;
declare function brief(x: number, digits?: number): string;
declare function counted(n: number, noun: string): string;
declare function fullName(feature: { name: string; tag: string }): string;

declare class Pager<Item> {
  constructor(node: HTMLElement, size: number, noun: string, draw: (items: Item[]) => void);
  show(items: Item[], position?: number): void;
}

// figure.js

declare function ifSaving(text: string): string;
declare function fitName(feature: { name: string; tag: string }, width: number): string;
declare function wrap(text: string, width: number, size?: number): string[];
declare function raw(field: string, type?: string): object;
declare function ratioChannel(field: string, domain: number[], length: number, title: string[]): object;
declare const COLOURS: Record<Way | "ink" | "soft" | "grey" | "grid", string>;
declare const GROUP_COLOURS: string[];
declare function textWidth(text: string, size?: number): number;
declare function fit(text: string, width: number, size?: number): string;
declare function heading(text: string, subtitle: string | null, width: number): object;
declare function colourKey(entries: string[][], width: number): object;
declare function ratioChannel(field: string, domain: number[], length: number, title: string): object;
declare function span(numbers: number[], margin?: number): [number, number];
declare function layer(values: object[], mark: object, encoding: object): object;

declare class Figure {
  constructor(id: string, onChoose?: (feature: number, term: number) => void);
  draw(build: (width: number) => object | null): void;
}

// effect-plots.js

declare function forestSpec(
  term: Term,
  rows: NamedRow[],
  scaleRows: NamedRow[],
  subtitle: string,
  chosen: number,
  load: null,
  width: number,
): object | null;

// samples.js

declare function valueText(column: SampleColumn, sample: number): string;

// sections.js

declare function button(text: string, onClick: () => void): HTMLElement;
declare function reveal(id: string): void;
declare function offerTerms(show: (term: Term) => void): (position: number) => void;

// table.js

declare function searchFor(query: string): (...texts: string[]) => boolean;

interface TableColumn<Item> {
  title: string;
  kind?: string;
  /** Null sorts last. */
  key: (item: Item) => number | string | null;
  cell: (item: Item) => Child | Child[];
}

declare class SortedTable<Item> {
  constructor(node: HTMLElement, pager: HTMLElement, columns: TableColumn<Item>[], sortedBy: string);
  pager: { size: number };
  show(items: Item[]): void;
}

// report.js

declare function chooseTerm(position: number): void;
declare function openFeature(position: number): void;
