// Filters the cases of a report, and opens a case's plans.

const ROWS_AT_A_TIME = 100; // a browser takes too long to lay out thousands

const filters = one(document, "#filters", HTMLFormElement);
const nameBox = one(filters, "#name", HTMLInputElement);
const solverBoxes = [...one(filters, "#solvers", HTMLElement).querySelectorAll("input")];
const dialog = one(document, "#case", HTMLDialogElement);
const casePlayer = new Player(dialog);

/**
 * A pattern of `--only` as a regular expression: * is any text, ? any letter, and [12] or [!12] one of some.
 * @param {string} pattern
 */
function asExpression(pattern) {
  const source = pattern.replace(/\[(!?)([^\]]+)\]|[^\w\s]/g, (sign, not, letters) => {
    if (letters) return `[${not ? "^" : ""}${letters.replace(/[\\^]/g, "\\$&")}]`;
    if (sign === "*") return ".*";
    return sign === "?" ? "." : `\\${sign}`;
  });
  try {
    return new RegExp(`^${source}$`, "i");
  } catch {
    return /(?!)/; // such as [9-1], which no name fits
  }
}

/**
 * A test for names. It finds the text anywhere in a name, or takes it as `--only` does: patterns between commas.
 * @param {string} text
 * @returns {(name: string) => boolean}
 */
function nameTest(text) {
  const patterns = text.split(",").map(each => asExpression(each.trim()));
  return name => name.toLowerCase().includes(text.trim().toLowerCase()) || patterns.some(each => each.test(name));
}

/** @param {string} id */
function chosen(id) {
  return one(filters, `#${id}`, HTMLSelectElement).value;
}

/** One table of cases. The first two cells of a row are its instance and its number of customers. */
class Listing {
  /** @param {HTMLElement} section */
  constructor(section) {
    this.section = section;
    this.table = one(section, "table", HTMLTableElement);
    this.more = one(section, ".more", HTMLButtonElement);
    this.rows = [...this.table.tBodies[0].rows];
    this.room = ROWS_AT_A_TIME;
    for (const row of this.rows) buttonIn(row.cells[0]);
    makeSortable(this.table, this.rows, () => this.show());
    this.more.addEventListener("click", () => {
      const firstNew = this.room;
      this.room += ROWS_AT_A_TIME;
      this.show();
      one(this.table.tBodies[0].rows[firstNew], "button", HTMLButtonElement).focus();
    });
    this.table.tBodies[0].addEventListener("click", event => {
      const row = event.target instanceof Element && event.target.closest("tr");
      if (row) openCase(JSON.parse(one(document, `#${row.dataset.scene}`, HTMLScriptElement).text));
    });
  }

  /** Show the rows and columns that the filters let through. Return the number of those rows. */
  show(room = this.room) {
    const isNamed = nameTest(nameBox.value);
    const size = chosen("size");
    const isChosen = ["problem", "variant"].every(key => ["", this.section.dataset[key]].includes(chosen(key)));
    const rows = isChosen ? this.rows : [];
    const matches = rows.filter(row => isNamed(row.cells[0].textContent ?? "") && ["", row.cells[1].textContent].includes(size));
    const shown = matches.slice(0, room);
    this.hideColumns(shown);
    this.table.tBodies[0].replaceChildren(...shown);
    this.section.hidden = !matches.length;
    this.section.classList.add("paged");
    this.more.hidden = shown.length === matches.length;
    this.more.textContent = `Show more (${shown.length} of ${matches.length} are shown)`;
    return matches.length;
  }

  /**
   * Hide each column that is about a solver which is not ticked.
   * @param {HTMLTableRowElement[]} rows
   */
  hideColumns(rows) {
    const [groups, heads] = one(this.table, "thead", HTMLTableSectionElement).rows;
    const isHidden = [...heads.cells].map(head => {
      const solvers = head.dataset.solvers?.match(/\d+/g) ?? [];
      return [...solvers].some(solver => !solverBoxes[Number(solver)].checked);
    });
    for (const row of [heads, ...rows]) isHidden.forEach((hidden, column) => (row.cells[column].hidden = hidden));
    for (const group of groups.cells) {
      const span = isHidden.splice(0, Number(group.dataset.span)).filter(hidden => !hidden).length;
      group.hidden = !span;
      group.colSpan = Math.max(span, 1);
    }
  }
}

/** @param {Scene} scene */
function openCase(scene) {
  const unticked = solverBoxes.filter(box => !box.checked).map(box => box.value);
  const plans = scene.plans.filter(plan => !unticked.includes(plan.title));
  const remarks = scene.remarks.map(text => Object.assign(document.createElement("p"), {textContent: text}));
  const panels = plans.map(plan => {
    const heading = document.createElement("h3");
    heading.append(`${plan.title} `, Object.assign(document.createElement("span"), {textContent: plan.score}));
    const panel = document.createElement("section");
    panel.append(heading);
    return panel;
  });
  one(dialog, "h2", HTMLElement).textContent = scene.title;
  one(dialog, ".remarks", HTMLElement).replaceChildren(...remarks);
  one(dialog, ".panels", HTMLElement).replaceChildren(...panels);
  one(dialog, ".controls", HTMLElement).hidden = !plans.length;
  one(dialog, ".key", HTMLElement).hidden = !plans.length;
  dialog.showModal(); // first, so that each panel has its width
  history.pushState("case", ""); // so that Back closes it
  dialog.scrollTop = 0;
  const movers = plans.flatMap((plan, index) => {
    const map = scene.points ? [drawMap(panels[index], scene, scene.points, plan)] : [];
    return [...map, drawTimeline(panels[index], scene, plan)];
  });
  casePlayer.slider.value = "0";
  if (plans.length) casePlayer.load(scene, movers);
}

const listings = [...document.querySelectorAll("section")]
  .filter(section => section.matches(".listing"))
  .map(section => new Listing(section));

function applyFilters() {
  let matches = 0;
  let cases = 0;
  for (const listing of listings) {
    listing.room = ROWS_AT_A_TIME;
    matches += listing.show();
    cases += listing.rows.length;
  }
  const count = `${matches} of ${cases} cases`;
  const filter = filterInWords();
  one(filters, "#count", HTMLOutputElement).value = count;
  one(document, "#filter-in-words", HTMLElement).textContent = filter && `Filtered by ${filter}: ${count}.`;
}

function filterInWords() {
  const values = {"name": nameBox.value.trim(), "customers": chosen("size"), "problem": chosen("problem"), "variant": chosen("variant")};
  const words = Object.entries(values).filter(([, value]) => value).map(each => each.join(" "));
  const unticked = solverBoxes.filter(box => !box.checked).map(box => `without ${box.value}`);
  return [...words, ...unticked].join("; ");
}

filters.addEventListener("input", applyFilters);
filters.addEventListener("submit", event => event.preventDefault());
dialog.addEventListener("keydown", event => {
  const steps = {"ArrowLeft": -1, "ArrowRight": 1}[event.key];
  if (steps && event.target !== casePlayer.slider && !event.altKey && !event.metaKey) casePlayer.step(steps);
});
dialog.addEventListener("close", () => {
  casePlayer.pause();
  if (history.state === "case") history.back();
});
addEventListener("popstate", () => history.state !== "case" && dialog.close());
applyFilters();
