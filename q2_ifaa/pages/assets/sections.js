// What the reports share: the controls of sections.html.
"use strict";

function button(text, onClick) {
  return Object.assign(element("button", "", text), { type: "button", onclick: onClick });
}

function reveal(id) {
  $(id).focus({ preventScroll: true });
  $(id).scrollIntoView({ block: "start" });
}

// Shows the leading term, and then whichever is chosen. Gives the function that chooses one.
function offerTerms(show) {
  const choose = (position) => {
    $("term").value = position;
    for (const node of document.querySelectorAll("[data-term]")) node.textContent = DATA.terms[position].title;
    show(DATA.terms[position]);
  };
  $("term").onchange = () => choose(Number($("term").value));
  choose(DATA.lead);
  return choose;
}
