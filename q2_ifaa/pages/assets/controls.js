// What the controls of every page do.
"use strict";

// After Back, a browser would put back what the controls showed, and tell no script. They would then belie the page.
for (const control of document.querySelectorAll("input, select")) control.setAttribute("autocomplete", "off");

// A button copies what stands before it.
for (const button of document.querySelectorAll("[data-copy]")) {
  const label = button.textContent;
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", () => {
    getSelection()?.selectAllChildren(button.previousElementSibling ?? button);
    button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
  });
  button.addEventListener("blur", () => (button.textContent = label));
}

// A link to a line that opens, opens it.
for (const link of document.querySelectorAll("a[href^='#']")) {
  const target = document.getElementById(link.getAttribute("href")?.slice(1) ?? "");
  if (target instanceof HTMLDetailsElement) link.addEventListener("click", () => (target.open = true));
}

// On paper nothing can be opened.
addEventListener("beforeprint", () => {
  const closed = [...document.querySelectorAll("details.line:not([open]), .warning details:not([open])")];
  for (const line of closed) line.toggleAttribute("open");
  addEventListener("afterprint", () => closed.forEach((line) => line.removeAttribute("open")), { once: true });
});
