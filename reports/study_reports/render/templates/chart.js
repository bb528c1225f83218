const byId = (id) => document.getElementById(id);
const { costs, places, views } = JSON.parse(byId("chart-data").textContent);
const [view, budget] = [byId("view"), byId("budget")];

function read() {
  byId("cost").textContent = costs[budget.value];
  byId("cursor").setAttribute("transform", `translate(${places[budget.value]})`);
  budget.setAttribute("aria-valuetext", `${costs[budget.value]} n evaluations`);
  views[view.selectedIndex].forEach((shares, solver) => {
    byId(`value-${solver}`).textContent = shares[budget.value].toFixed(1);
  });
}

view.addEventListener("change", () => {
  views[view.selectedIndex].forEach((shares, solver) => {
    byId(`line-${solver}`).setAttribute("points", shares.map((share, at) => `${places[at]},${share}`).join(" "));
  });
  read();
});
budget.addEventListener("input", read);
const frame = document.querySelector("#chart .frame");
for (const kind of ["pointermove", "pointerdown"]) {
  frame.addEventListener(kind, (event) => {
    const box = frame.getBoundingClientRect();
    const distances = places.map((place) => Math.abs(place - (100 * (event.clientX - box.left)) / box.width));
    budget.value = distances.indexOf(Math.min(...distances));
    read();
  });
}
view.disabled = budget.hidden = byId("hint").hidden = false;
