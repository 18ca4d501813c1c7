// What the reports share: the controls of sections.html.
"use strict";

const sentences = (...parts) => parts.filter(Boolean).join(" ");

function button(text, onClick) {
  return Object.assign(element("button", "", text), { type: "button", onclick: onClick });
}

function reveal(id) {
  $(id).focus({ preventScroll: true });
  $(id).scrollIntoView({ block: "start" });
}

// Shows the term with the most findings, and then whichever is chosen.
function offerTerms(show) {
  $("term").onchange = () => {
    const term = DATA.terms[$("term").value];
    for (const node of document.querySelectorAll("[data-term]")) node.textContent = term.title;
    show(term);
  };
  $("term").value = positionOfLargest(DATA.terms.map((term) => term.nFindings));
  $("term").onchange();
}

$("copy").onclick = () => {
  getSelection().selectAllChildren($("methods-text"));
  $("copied").textContent = document.execCommand("copy") ? "Copied." : "Selected: press Ctrl+C to copy it.";
};
