// The control that moves the assumed change in total load, and says which findings would remain.
"use strict";

const MOST_NAMED = 5; // of the findings that fall

class LoadControl {
  // `onMove` follows every move; `onRest` only the last of a drag, since plots are slow to draw.
  constructor(onMove, onRest) {
    this.slider = $("load-slider");
    if (!this.slider) return;
    this.slider.oninput = () => {
      this.describe();
      onMove();
    };
    this.slider.onchange = onRest;
    $("load-reset").onclick = () => {
      this.slider.value = this.term.load.own;
      this.slider.oninput();
      onRest();
    };
  }

  // Another term starts again from the run's own value.
  show(term, findings) {
    if (!this.slider || term === this.term) return;
    Object.assign(this, { term, findings });
    $("load").hidden = !findings.length;
    this.slider.max = term.load.stops.length - 1;
    this.slider.value = term.load.own;
    this.describe();
  }

  // "if total load rose 2-fold", or nothing at the run's own value.
  get supposition() {
    const load = this.term?.load;
    return load && Number(this.slider.value) !== load.own ? `if total load ${load.changes[this.slider.value]}` : "";
  }

  falls(row) {
    if (!row.way || !this.supposition) return false;
    const change = this.term.load.stops[this.slider.value];
    return change < row.lowestLoad || change > row.highestLoad;
  }

  describe() {
    const { term, findings, supposition } = this;
    const change = `total load ${term.load.changes[this.slider.value]}`;
    const fallen = findings.filter((row) => this.falls(row));
    const standing = findings.filter((row) => !this.falls(row));
    const names = fallen.slice(0, MOST_NAMED).map((row) => fullName(row.feature));
    const more = fallen.length > MOST_NAMED ? ` and ${whole(fallen.length - MOST_NAMED)} more` : "";
    this.slider.setAttribute("aria-valuetext", change);
    $("load-answer").textContent =
      `If ${change}${supposition ? "" : ", as this run takes it"}, ${whole(standing.length)} of ` +
      `${counted(findings.length, "finding")} ${standing.length === 1 ? "stands" : "stand"}` +
      `${standing.length ? `: ${tallyText(term, standing)}` : ""}.`;
    $("load-fallen").textContent = fallen.length ? `Would fall: ${names.join(", ")}${more}.` : "";
  }
}
