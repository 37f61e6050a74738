// Lets a reader sort any table by a column.

/**
 * Put a cell's text into a button, so that the keyboard can reach it.
 * @param {HTMLTableCellElement} cell
 */
function buttonIn(cell) {
  const button = document.createElement("button");
  button.type = "button";
  button.textContent = cell.textContent;
  cell.replaceChildren(button);
  return button;
}

/**
 * Sort rows in place: numbers by their value, other text as people do, and missing values last.
 * @param {HTMLTableRowElement[]} rows
 * @param {number} column
 * @param {number} sign 1 for ascending, and -1 for descending
 */
function sortRows(rows, column, sign) {
  const collator = new Intl.Collator("en", {numeric: true});
  const texts = new Map(rows.map(row => [row, (row.cells[column].textContent ?? "").replace("†", "")]));
  rows.sort((first, second) => {
    const a = texts.get(first) ?? "";
    const b = texts.get(second) ?? "";
    if (a === "–" || b === "–") return Number(a === "–") - Number(b === "–");
    const difference = Number(a) - Number(b);
    return sign * (Number.isNaN(difference) ? collator.compare(a, b) : difference);
  });
}

/**
 * Make each column's name a button that sorts `rows`, and then calls `show`.
 * @param {HTMLTableElement} table
 * @param {HTMLTableRowElement[]} rows
 * @param {() => void} show
 */
function makeSortable(table, rows, show) {
  const heads = [...one(table, "thead tr:last-child", HTMLTableRowElement).cells];
  for (const head of heads) {
    buttonIn(head).addEventListener("click", () => {
      const wasAscending = head.getAttribute("aria-sort") === "ascending";
      for (const other of heads) other.removeAttribute("aria-sort");
      head.setAttribute("aria-sort", wasAscending ? "descending" : "ascending");
      sortRows(rows, head.cellIndex, wasAscending ? -1 : 1);
      show();
    });
  }
}

for (const table of document.querySelectorAll("table")) {
  if (table.closest(".listing, .manual")) continue;
  const rows = [...table.tBodies[0].rows];
  makeSortable(table, rows, () => table.tBodies[0].replaceChildren(...rows));
}
