const collator = new Intl.Collator("en", { numeric: true });

function compare(one, other, sign) {
  if (one.dataset.key === undefined) return sign * collator.compare(one.textContent, other.textContent);
  const [a, b] = [one, other].map((cell) => parseFloat(cell.dataset.key));
  // Missing entries go last in either direction.
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
  return sign * ((a > b) - (a < b));
}

for (const heading of document.querySelectorAll("th")) {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = heading.closest("table").tBodies[0];
    const place = heading.cellIndex;
    body.replaceChildren(...[...body.rows].sort((a, b) => compare(a.cells[place], b.cells[place], sign)));
  });
}

for (const search of document.querySelectorAll("input[type=search]")) {
  search.hidden = false;
  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const row of search.closest("figure").querySelector("tbody").rows) {
      const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
      row.hidden = !words.every((word) => text.includes(word));
    }
  });
}

// Say so wherever a part of a table is out of sight.
const watcher = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const frame = target.closest(".scroll");
    const ways = [];
    if (frame.scrollWidth > frame.clientWidth + 1) ways.push("sideways →");
    if (frame.scrollHeight > frame.clientHeight + 1) ways.push("down ↓");
    frame.previousElementSibling.textContent = ways.length ? `Scroll ${ways.join(" and ")} for the rest` : "";
  }
});
for (const each of document.querySelectorAll(".scroll, .scroll > *")) watcher.observe(each);
