// Puts all of a report on paper. While it is printed, closed sections are open, and a table that is wider than
// the sheet comes in parts, each with the columns that name its rows.

const SHEET = 100; // its width, in digits of a table's type
const PADDING = 1.2; // of a cell
const LONGEST_UNBROKEN = 26; // a longer text may be broken anywhere

/**
 * The least width of each column that is shown, and 0 for the others. A title or a text may take several lines.
 * @param {HTMLTableElement} table
 */
function columnWidths(table) {
  const heads = one(table, "thead tr:last-child", HTMLTableRowElement);
  const rows = [heads, ...table.tBodies[0].rows, ...(table.tFoot?.rows ?? [])];
  return [...heads.cells].map((head, column) => {
    const words = rows.flatMap(row => (row.cells[column].textContent ?? "").split(" "));
    const longest = words.reduce((most, word) => Math.max(most, word.length), 0);
    return head.hidden ? 0 : PADDING + 1.1 * Math.min(longest, LONGEST_UNBROKEN);
  });
}

/**
 * For each column, the number of the head that spans it.
 * @param {HTMLTableElement} table
 */
function groupsOf(table) {
  const first = one(table, "thead tr", HTMLTableRowElement);
  return [...first.cells].flatMap((head, group) => Array(Number(head.dataset.span ?? 1)).fill(group));
}

/**
 * The columns of each part. A group, such as a solver's columns, stays together if it can.
 * @param {HTMLTableElement} table
 */
function partsOf(table) {
  const widths = columnWidths(table);
  const groups = groupsOf(table);
  const shown = [...widths.keys()].filter(column => widths[column]);
  const names = shown.slice(0, Math.max(table.querySelectorAll("thead .text").length, 1));
  /** @param {number[]} columns */
  const fits = columns => columns.reduce((sum, column) => sum + widths[column], 0) <= SHEET;
  const parts = [[...names]];
  for (const column of shown.slice(names.length)) {
    const part = parts[parts.length - 1];
    const rest = shown.filter(each => each >= column && groups[each] === groups[column]);
    const wanted = fits([...names, ...rest]) ? rest : [column];
    if (fits([...part, ...wanted]) || part.length === names.length) part.push(column);
    else parts.push([...names, column]);
  }
  return parts;
}

/**
 * A copy of a table with only these columns.
 * @param {HTMLTableElement} table
 * @param {number[]} columns
 */
function copyOf(table, columns) {
  const groups = groupsOf(table);
  const widths = columnWidths(table);
  const copy = /** @type {HTMLTableElement} */ (table.cloneNode(true));
  for (const row of copy.rows) {
    [...row.cells].forEach((cell, index) => {
      const span = columns.filter(column => (cell.dataset.span ? groups[column] : column) === index).length;
      if (cell.matches("td.text")) cell.style.minWidth = `${widths[index] - PADDING}ch`;
      if (span) cell.colSpan = span;
      else cell.remove();
    });
  }
  for (const button of copy.querySelectorAll("button")) button.replaceWith(button.textContent ?? "");
  copy.className = "on-paper";
  return copy;
}

/** @type {HTMLDetailsElement[]} */
let openedForPaper = [];

addEventListener("beforeprint", () => {
  openedForPaper = [...document.querySelectorAll("details")].filter(details => !details.open);
  for (const details of openedForPaper) details.open = true;
  for (const listing of listings) listing.show(Infinity);
  for (const table of document.querySelectorAll("table")) {
    const frame = table.closest(".scroll");
    frame?.after(...partsOf(table).map(columns => copyOf(table, columns)));
    frame?.classList.add("copied");
  }
});

addEventListener("afterprint", () => {
  for (const copy of document.querySelectorAll("table.on-paper")) copy.remove();
  for (const listing of listings) listing.show();
  for (const details of openedForPaper) details.open = false;
});
