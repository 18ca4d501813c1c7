// A table that sorts by any column and shows one page of its rows.
"use strict";

const collator = new Intl.Collator("en", { numeric: true });

class SortedTable {
  // A column has a `title`, a `key` to sort a row by (null sorts last), its `cell`, and the cells' `kind`.
  constructor(node, pagerNode, columns, sortedBy) {
    Object.assign(this, { columns, sortedBy, sign: 1, rows: [] });
    this.headers = columns.map((column) => {
      const header = element("th", "", element("button", "", column.title));
      header.scope = "col";
      header.firstChild.onclick = () => {
        this.sign = column.title === this.sortedBy ? -this.sign : 1;
        this.sortedBy = column.title;
        this.show(this.rows);
      };
      return header;
    });
    this.body = element("tbody");
    node.replaceChildren(element("thead", "", element("tr", "", ...this.headers)), this.body);
    this.pager = new Pager(pagerNode, 10, "row", (rows) => this.draw(rows));
  }

  show(rows) {
    this.rows = rows;
    const position = this.columns.findIndex((column) => column.title === this.sortedBy);
    const order = this.sign > 0 ? "ascending" : "descending";
    this.headers.forEach((header, i) => header.setAttribute("aria-sort", i === position ? order : "none"));
    const keyed = rows.map((row) => [this.columns[position].key(row), row]);
    keyed.sort(([a], [b]) => {
      if (a === null || b === null) return (a === null) - (b === null);
      return this.sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
    });
    this.pager.show(keyed.map(([, row]) => row));
  }

  draw(rows) {
    const lines = rows.map((row) =>
      element(
        "tr",
        "",
        ...this.columns.map((column) => {
          const cell = element("td", column.kind, ...[column.cell(row)].flat());
          cell.dataset.label = column.title;
          return cell;
        }),
      ),
    );
    const nothing = element("td", "none", "Nothing matches.");
    nothing.colSpan = this.columns.length;
    this.body.replaceChildren(...(lines.length ? lines : [element("tr", "", nothing)]));
  }
}

// A test of whether some texts hold every word of a search.
function searchFor(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  return (...texts) => words.every((word) => texts.some((text) => text.toLowerCase().includes(word)));
}
