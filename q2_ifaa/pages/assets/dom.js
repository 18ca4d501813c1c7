// The page's data, and the few controls both pages use. Users' text only ever enters the page as text nodes.
"use strict";

const $ = (id) => document.getElementById(id);
const DATA = JSON.parse($("data").textContent);

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

const range = (start, stop, step = 1) =>
  Array.from({ length: Math.ceil((stop - start) / step) }, (_, i) => start + i * step);
const plain = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 15 }).format; // toLocaleString is far slower
const whole = (n) => plain(Math.round(n));
const counted = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;
const brief = (x, digits = 3) => String(Number(x.toPrecision(digits)));
const sentences = (...parts) => parts.filter(Boolean).join(" ");
const fullName = (feature) => [feature.name, feature.tag].filter(Boolean).join(" · ");

// Shows lines of text beside a point of the window, or hides them if there are none.
function showTooltip(lines, x, y) {
  const tooltip = $("tooltip");
  tooltip.hidden = !lines;
  if (!lines) return;
  tooltip.replaceChildren(...[...new Set(lines)].filter(Boolean).map((line) => element("div", "", line)));
  const { width, height } = tooltip.getBoundingClientRect();
  tooltip.style.left = `${Math.max(4, Math.min(x + 14, document.documentElement.clientWidth - width - 4))}px`;
  tooltip.style.top = `${y + height + 20 > innerHeight ? Math.max(4, y - height - 14) : y + 16}px`;
}
addEventListener("keydown", (event) => event.key === "Escape" && showTooltip(null));

// A Previous and a Next button. At either end one is marked and not disabled, which would drop the keyboard's focus.
class Steps {
  constructor(node, onStep) {
    this.buttons = [...node.querySelectorAll("[data-step]")];
    for (const button of this.buttons) {
      button.onclick = () => button.getAttribute("aria-disabled") !== "true" && onStep(Number(button.dataset.step));
    }
  }

  allow(...allowed) {
    this.buttons.forEach((button, i) => button.setAttribute("aria-disabled", !allowed[i]));
  }
}

// Hands a list to `draw` one page at a time.
class Pager {
  constructor(node, size, noun, draw) {
    Object.assign(this, { node, size, noun, draw });
    this.steps = new Steps(node, (step) => this.show(this.items, this.start + step * size));
  }

  // What a plot of this page holds, if that is not everything.
  get share() {
    const n = Math.min(this.size, this.items.length - this.start);
    const some = this.start ? whole(n) : `The first ${whole(n)}`;
    return n < this.items.length ? `${some} of ${counted(this.items.length, this.noun)}.` : "";
  }

  // Shows the page that holds the item at `position`.
  show(items, position = 0) {
    const start = position - (position % this.size);
    const stop = Math.min(start + this.size, items.length);
    Object.assign(this, { items, start });
    this.node.hidden = items.length <= this.size;
    const extent = `${whole(start + 1)} to ${whole(stop)} of ${counted(items.length, this.noun)}`;
    this.node.querySelector("span").textContent = extent;
    this.steps.allow(start > 0, stop < items.length);
    this.draw(items.slice(start, stop));
  }
}
