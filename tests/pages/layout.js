// What a reader would see as broken: a page wider than its window, and a plot's text that overlaps or is cut off.
() => {
  const faults = [];
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push(`the page is ${root.scrollWidth} wide in ${root.clientWidth}`);
  for (const svg of document.querySelectorAll("figure:not([hidden]) .plot > svg")) {
    const id = svg.closest("figure").id;
    const frame = svg.getBoundingClientRect();
    if (frame.width && frame.width < 0.93 * svg.width.baseVal.value)
      faults.push(`${id} is shrunk from ${svg.width.baseVal.value} to ${frame.width}`);
    const texts = [...svg.querySelectorAll("text")]
      .filter((text) => text.textContent && text.getAttribute("opacity") !== "0")
      .map((text) => [text.textContent, text.getBoundingClientRect()]);
    texts.forEach(([text, a], i) => {
      if (
        a.left < frame.left - 1 ||
        a.right > frame.right + 1 ||
        a.top < frame.top - 1 ||
        a.bottom > frame.bottom + 1
      ) {
        faults.push(`${id} cuts off "${text}"`);
      }
      for (const [other, b] of texts.slice(i + 1)) {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 2 && down > 2) faults.push(`${id} overlaps "${text}" and "${other}"`);
      }
    });
  }
  return faults;
}
