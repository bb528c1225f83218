const byId = (id) => document.getElementById(id);
const { costs, parts, solvers, own, shown, views } = JSON.parse(byId("curves").textContent);
const [viewMenu, partMenu, budget] = ["view", "part", "budget"].map(byId);

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

const stroke = ({ name, colour, dashes }) => ({
  fill: "none",
  stroke: colour,
  "stroke-width": own.includes(name) ? 3.5 : 1.8,
  "stroke-dasharray": dashes.map((length) => 2 * length).join(" ") || "none",
});

for (const view of views) viewMenu.add(new Option(view.label, view.name));
for (const part of parts) partMenu.add(new Option(part));
partMenu.hidden = parts.length < 2;
budget.max = budget.value = costs.length - 1;
for (const solver of solvers) {
  const label = add(byId("solvers"), "label", { class: own.includes(solver.name) ? "own" : "" });
  solver.box = add(label, "input", { type: "checkbox" });
  solver.box.checked = shown.includes(solver.name);
  add(add(label, "svg", { viewBox: "0 0 24 8" }), "path", { d: "M0 4H24", ...stroke(solver) });
  add(label, "span", {}, solver.name);
  solver.value = add(label, "span", { class: "value" });
}

// The view of gaps holds their logarithms.
const isLogarithmic = () => viewMenu.value === "gap";
const curveOf = (solver) => views[viewMenu.selectedIndex].curves[partMenu.selectedIndex][solvers.indexOf(solver)];
const ticked = () => solvers.filter((solver) => solver.box.checked);
const power = (exponent) => (Math.abs(exponent) > 3 ? `1e${exponent}` : `${Number(`1e${exponent}`)}`);

function reading(value) {
  if (value === null) return "–";
  if (!isLogarithmic()) return value.toFixed(1);
  return Math.abs(value) < 3 ? (10 ** value).toPrecision(3) : (10 ** value).toExponential(2);
}

function draw() {
  const frame = byId("frame");
  const [width, height] = [frame.clientWidth, frame.clientHeight];
  const values = ticked().flatMap(curveOf).filter((value) => value !== null);
  let [low, high, step] = [0, 100, 25];
  if (isLogarithmic()) {
    low = Math.floor(Math.min(...values, Math.max(...values, 0)));
    high = Math.ceil(Math.max(...values, low + 1));
    step = Math.ceil((high - low) / 6);
  }
  const [first, last] = [costs[0], costs.at(-1)].map(Math.log10);
  const x = (cost) => 58 + ((width - 74) * (Math.log10(cost) - first)) / (last - first);
  const y = (value) => 10 + ((height - 54) * (high - value)) / (high - low);

  frame.replaceChildren();
  const svg = add(frame, "svg", { width, height, role: "img", "font-family": "sans-serif", "font-size": 13 });
  const write = (text, attributes) => add(svg, "text", { "text-anchor": "middle", ...attributes }, text);
  for (let value = low; value <= high; value += step) {
    add(svg, "path", { d: `M${x(costs[0])} ${y(value)}H${x(costs.at(-1))}`, stroke: "#e2e2e2" });
    write(isLogarithmic() ? power(value) : value, { x: 53, y: y(value) + 4, "text-anchor": "end" });
  }
  for (let exponent = Math.ceil(first); exponent <= last; exponent++) {
    add(svg, "path", { d: `M${x(10 ** exponent)} ${y(low)}V${y(high)}`, stroke: "#e2e2e2" });
    write(power(exponent), { x: x(10 ** exponent), y: y(low) + 17 });
  }
  write(`Evaluations / n, on ${partMenu.value}`, { x: width / 2 + 20, y: height - 6 });
  write(views[viewMenu.selectedIndex].label, { transform: `translate(12 ${height / 2 - 17}) rotate(-90)` });
  for (const solver of ticked().reverse()) {
    const points = curveOf(solver).flatMap((value, at) => (value === null ? [] : `${x(costs[at])},${y(value)}`));
    add(svg, "polyline", { points: points.join(" "), ...stroke(solver) });
  }
  add(svg, "path", { id: "cursor", d: `M${x(costs[budget.value])} ${y(low)}V${y(high)}`, stroke: "#666" });

  byId("reading").textContent = `After ${Number(costs[budget.value].toPrecision(6))}n evaluations`;
  budget.setAttribute("aria-valuetext", byId("reading").textContent);
  for (const solver of solvers) solver.value.textContent = reading(curveOf(solver)[budget.value]);
}

function save(name, content) {
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(new Blob([content])), download: name }).click();
}

byId("save-svg").addEventListener("click", () => {
  const svg = byId("frame").firstChild.cloneNode(true);
  const top = Number(svg.getAttribute("height")) + 14;
  svg.querySelector("#cursor").remove();
  ticked().forEach((solver, row) => {
    add(svg, "path", { d: `M58 ${top + 18 * row}h30`, ...stroke(solver) });
    add(svg, "text", { x: 96, y: top + 18 * row + 4 }, solver.name);
  });
  svg.setAttribute("height", top + 18 * ticked().length);
  save("curves.svg", new XMLSerializer().serializeToString(svg));
});

byId("save-csv").addEventListener("click", () => {
  // An apostrophe keeps a spreadsheet from running a label as a formula.
  const quoted = ({ name }) => `"${name.replace(/^\s*[=+\-@＝＋－＠]/, "'$&").replaceAll('"', '""')}"`;
  const rows = costs.map((cost, at) => [cost, ...ticked().map((solver) => reading(curveOf(solver)[at]).replace("–", ""))]);
  save("curves.csv", [["evaluations / n", ...ticked().map(quoted)], ...rows].join("\r\n"));
});

function writeAddress() {
  const chosen = new URLSearchParams({ view: viewMenu.value, part: partMenu.value, budget: costs[budget.value] });
  for (const solver of ticked()) chosen.append("solver", solver.name);
  history.replaceState(null, "", `#${chosen}`);
}

function readAddress() {
  const chosen = new URLSearchParams(location.hash.slice(1));
  if (chosen.has("view")) {
    for (const menu of [viewMenu, partMenu]) {
      menu.selectedIndex = Math.max(0, [...menu.options].findIndex((each) => each.value === chosen.get(menu.id)));
    }
    const at = costs.indexOf(Number(chosen.get("budget")));
    budget.value = at < 0 ? budget.max : at;
    for (const solver of solvers) solver.box.checked = chosen.getAll("solver").includes(solver.name);
  }
  draw();
}

byId("explorer").hidden = false;
byId("explorer").addEventListener("input", draw);
byId("explorer").addEventListener("change", () => (draw(), writeAddress()));
addEventListener("hashchange", readAddress);
new ResizeObserver(draw).observe(byId("frame"));
readAddress();
