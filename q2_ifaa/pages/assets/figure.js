// Draws and saves Vega-Lite figures. Specs name their own fields and group by numbers, so that no name of the user's
// is ever read as a field or a key; compile.js keeps names out of expressions.
"use strict";

// Blue and orange stay apart under every common kind of colour blindness.
const COLOURS = {
  up: "#1763a6",
  down: "#d9730d",
  mixed: "#a3317f",
  ink: "#1c2530",
  soft: "#56616e",
  grey: "#a9b1bb",
  grid: "#e9ecef",
};
// From Paul Tol's muted scheme for colour-blind readers, without the hues that mean a direction here.
const GROUP_COLOURS = ["#44aa99", "#882255", "#ddcc77", "#117733", "#cc6677", "#332288", "#999933", "#aa4499"];
const FONT = "Helvetica, Arial, sans-serif";
const TICK_DIGITS = [
  [1, 1.5, 2, 3, 5, 7],
  [1, 2, 5],
  [1, 3],
]; // within a power of ten, densest first
const SAVED_WIDTH = 720; // 7.5 inches, the width of a journal's page
const MOST_SVG_MARKS = 2500; // beyond that a canvas is much quicker

const PLOT_CONFIG = {
  aria: false,
  font: FONT,
  background: "white",
  padding: 4,
  view: { stroke: null },
  text: { fontSize: 12, color: COLOURS.ink },
  title: {
    anchor: "start",
    frame: "bounds",
    offset: 10,
    fontSize: 14,
    color: COLOURS.ink,
    subtitleFontSize: 12,
    subtitleColor: COLOURS.soft,
    subtitlePadding: 5,
  },
  axis: {
    labelFontSize: 11,
    labelColor: COLOURS.soft,
    labelLimit: 0,
    labelSeparation: 6,
    labelOverlap: "greedy",
    titleFontSize: 12,
    titleFontWeight: "normal",
    titleColor: COLOURS.ink,
    titlePadding: 7,
    gridColor: COLOURS.grid,
    domainColor: COLOURS.grey,
    tickColor: COLOURS.grey,
  },
  legend: {
    orient: "bottom",
    labelFontSize: 12,
    labelColor: COLOURS.ink,
    labelLimit: 0,
    columnPadding: 16,
    offset: 12,
    titleFontSize: 12,
    titleFontWeight: "normal",
    titleColor: COLOURS.ink,
    titleLimit: 0,
    symbolOpacity: 1,
    layout: { bottom: { direction: "vertical", margin: 10 } },
  },
};

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size = 12) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

// True while a spec is built for a file, which must stand alone: it has whole names, and nothing of the page's state.
let saving = false;

// What the page says once, and each saved figure must say for itself.
const ifSaving = (text) => (saving ? text : "");

// For a label that the figure can grow to hold.
const fit = (text, width, size) => (saving ? text : cut(text, width, size));

// Text cut in the middle to fit a width, since names often differ only at their ends.
function cut(text, width, size = 12) {
  if (textWidth(text, size) <= width) return text;
  const letters = [...text];
  for (let kept = Math.min(letters.length - 1, Math.floor(width / 3)); kept > 1; kept--) {
    const tail = Math.ceil(kept / 3);
    const short = `${letters.slice(0, kept - tail).join("")}…${letters.slice(-tail).join("")}`;
    if (textWidth(short, size) <= width) return short;
  }
  return "…";
}

function fitName(feature, width) {
  const tag = feature.tag && ` · ${feature.tag}`;
  return fit(feature.name, width - textWidth(tag)) + tag;
}

function wrap(text, width, size = 12) {
  const lines = [];
  for (const word of text.split(" ")) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(joined, size) <= width) lines[lines.length - 1] = joined;
    else lines.push(fit(word, width, size));
  }
  return lines;
}

function heading(text, subtitle, width) {
  return { text: wrap(text, width - 12, 15.5), ...(subtitle && { subtitle: wrap(subtitle, width - 12) }) };
}

// A colour channel whose field `kind` holds positions in `entries`, each a [label, colour]. Its legend has `values`.
function colourKey(entries, width, legend = {}, values = entries.map((_, i) => i)) {
  const domain = entries.map((_, i) => i);
  const labels = values.map((kind) => fit(entries[kind][0], width - 30));
  const widest = Math.max(...labels.map((label) => textWidth(label))) + 34;
  const inOneRow = labels.reduce((sum, label) => sum + textWidth(label) + 34, 0) <= width;
  const columns = inOneRow ? labels.length : Math.max(1, Math.floor(width / widest));
  return {
    field: "kind",
    type: "nominal",
    scale: { domain, range: entries.map(([, colour]) => colour) },
    legend: { title: null, columns, values, labelTexts: labels, ...legend },
  };
}

// At most about `most` round ratios between two natural logs, each as [log, label].
function ratioTicks(low, high, most) {
  if (high - low < 1.6) {
    const ratios = vega
      .scale("linear")()
      .domain([low, high].map(Math.exp))
      .ticks(Math.min(5, most - 1));
    return ratios.map((ratio) => [Math.log(ratio), plain(ratio)]);
  }
  // By exponent, since a slope per unit of a column of tiny numbers is past what a float holds.
  const step = Math.ceil((high - low) / Math.LN10 / most);
  const powers = range(step * Math.floor(low / Math.LN10 / step), high / Math.LN10 + step, step);
  const tick = (digit, power) => [
    Math.log(digit) + power * Math.LN10,
    power < -4 || power > 6 ? `${digit}e${power}` : plain(Number(`${digit}e${power}`)),
  ];
  const ticksAt = (digits) =>
    powers.flatMap((power) => digits.map((digit) => tick(digit, power))).filter(([log]) => log >= low && log <= high);
  const finer = step === 1 ? TICK_DIGITS.map(ticksAt) : [];
  return finer.find((ticks) => ticks.length <= most) ?? ticksAt([1]);
}

// A position channel for natural logs, labelled as the ratios they stand for.
function ratioChannel(field, domain, length, title) {
  const ticks = ratioTicks(...domain, Math.max(2, Math.floor(length / 48)));
  const [values, labels] = [0, 1].map((part) => ticks.map((tick) => tick[part]));
  const overhang = Math.max(0, ...labels.map((label) => textWidth(label))) / 2 - 14; // past the plot's own margin
  return {
    field,
    type: "quantitative",
    scale: { domain, nice: false, zero: false },
    axis: { title, values, labelTexts: labels, labelFlush: Math.max(1, overhang) },
  };
}

// The range of some numbers, with a margin.
function span(numbers, margin = 0.06) {
  const [low, high] = vega.extent(numbers.length ? numbers : [0]);
  const pad = (high - low) * margin || 0.5;
  return [low - pad, high + pad];
}

// A channel that takes a field's value as it is: pixels, a colour or a shape.
const raw = (field, type = "quantitative") => ({ field, type, scale: null });
const layer = (values, mark, encoding) => ({ data: { values }, mark, encoding });

class Figure {
  // `onChoose` gets the `feature` of a mark that was clicked, and its `term` if it has one.
  // A mark's `tip` is its tooltip.
  constructor(id, onChoose, savedWidth = SAVED_WIDTH) {
    this.savedWidth = savedWidth;
    this.node = $(id);
    this.plot = this.node.querySelector(".plot");
    this.plot.onpointerleave = () => showTooltip(null);
    this.onChoose = onChoose;
    for (const button of this.node.querySelectorAll("[data-format]")) {
      button.onclick = () => this.save(button.dataset.format);
    }
    new ResizeObserver(() => {
      if (this.build && this.plot.clientWidth !== this.width) requestAnimationFrame(() => this.draw(this.build));
    }).observe(this.plot);
  }

  // `build` takes the width on hand and gives a spec, or null if there is nothing to draw.
  draw(build) {
    this.build = build;
    this.node.hidden = false;
    this.width = this.plot.clientWidth;
    this.discard();
    try {
      const built = build(Math.max(this.width, 260));
      this.node.hidden = !built;
      if (built) this.show(built);
    } catch (error) {
      this.fail(error);
    }
  }

  show({ description, nMarks = 0, ...spec }) {
    this.description = description;
    const view = new vega.View(compile({ ...spec, config: PLOT_CONFIG }), {
      renderer: nMarks > MOST_SVG_MARKS ? "canvas" : "svg",
    });
    // Once it runs, Vega logs its errors and does not throw them.
    view.error = (error) => view === this.view && this.fail(error);
    this.plot.style.minHeight = `${this.plot.offsetHeight}px`; // or the page would jump while this is empty
    this.view = view;
    view.initialize(this.plot).hover();
    view.addEventListener("pointermove", (event, item) => showTooltip(item?.datum?.tip, event.clientX, event.clientY));
    view.addEventListener("click", (_, item) => {
      if (item?.datum?.feature >= 0) this.onChoose?.(item.datum.feature, item.datum.term);
    });
    this.node.setAttribute("aria-busy", true);
    view.runAsync().then(() => {
      if (view !== this.view) return;
      this.plot.style.minHeight = "";
      this.plot.firstElementChild.setAttribute("aria-hidden", true); // one picture, not hundreds of shapes
      this.plot.setAttribute("role", "img");
      this.plot.setAttribute("aria-label", description);
      this.node.setAttribute("aria-busy", false);
    });
  }

  discard() {
    this.view?.finalize();
    this.view = null;
    this.node.setAttribute("aria-busy", false);
    this.node.classList.remove("failed");
  }

  fail(error) {
    console.error(error);
    this.discard();
    this.node.classList.add("failed");
    this.plot.style.minHeight = "";
    this.plot.setAttribute("role", "alert");
    this.plot.removeAttribute("aria-label");
    const advice = "This plot could not be drawn. The results are not affected.";
    this.plot.replaceChildren(element("p", "warning", advice, element("code", "", String(error))));
  }

  standAlone() {
    saving = true;
    try {
      const { description, nMarks, ...spec } = this.build(this.savedWidth);
      const title = spec.title ?? heading(description, "", this.savedWidth);
      return new vega.View(compile({ ...spec, title, config: PLOT_CONFIG }), { renderer: "none" });
    } finally {
      saving = false;
    }
  }

  async save(format) {
    const view = this.standAlone();
    const svg = await view.toSVG();
    // Three pixels a point print well; fewer keep a tall figure within what a browser's canvas can hold.
    const scale = Math.min(3, 16000 / Number(svg.match(/height="([\d.]+)"/)[1]));
    const blob =
      format === "svg"
        ? new Blob([svg.replace("<svg", '<svg xml:space="preserve"')], { type: "image/svg+xml" })
        : await view.toCanvas(scale).then((canvas) => new Promise((done) => canvas.toBlob(done)));
    view.finalize();
    const link = element("a");
    link.href = URL.createObjectURL(blob);
    link.download = `ifaa-${this.description
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      .join("-")
      .slice(0, 70)}.${format}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }
}
