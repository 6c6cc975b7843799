// Cells copied from a spreadsheet spread over the grid, which grows as needed. The server reads their text.
const grid = document.querySelector("table.paste");
const inputs = (row) => [...row.querySelectorAll("input")];

// What the server said of a row no longer holds once it is changed. Its last value does, until it is renamed.
function changed(input) {
  const row = input.closest("tbody");
  const renamed = inputs(row).indexOf(input) < 2;
  row.querySelectorAll("tr.derived").forEach((line) => line.remove());
  row.querySelectorAll(renamed ? "td.derived" : "td.derived:not(.last)").forEach((cell) => cell.replaceChildren());
  inputs(row).forEach((each) => each.removeAttribute("aria-invalid"));
}

function fill(input, text) {
  if (input.value === text) return;
  input.value = text;
  changed(input);
}

function newRow() {
  const row = grid.appendChild(grid.lastElementChild.cloneNode(true));
  inputs(row).forEach((input) => { input.value = ""; changed(input); });
  return row;
}

grid.addEventListener("input", (event) => event.target.matches("tbody input") && changed(event.target));
grid.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!event.target.matches("tbody input") || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  let row = event.target.closest("tbody");
  const first = inputs(row).indexOf(event.target);
  const room = inputs(row).length - first;
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const tooWide = lines.some((cells) => cells.slice(room).some(Boolean));
  document.getElementById("too-wide").hidden = !tooWide;
  if (tooWide) return;
  // The units of a heading may not be the grid's, so the user is shown it.
  const heading = first === 0 && !lines[0].some((cell) => /^[-+−±\s]*\d/.test(cell)) ? lines.shift() : null;
  document.getElementById("heading").hidden = !heading;
  document.querySelector("#heading b").textContent = heading ? heading.join(" | ") : "";
  for (const cells of lines) {
    row ??= newRow();
    cells.slice(0, room).forEach((cell, index) => fill(inputs(row)[first + index], cell));
    row = row.nextElementSibling;
  }
});
