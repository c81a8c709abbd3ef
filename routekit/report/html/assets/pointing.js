// A stop's details are read from its row of the timetable, so the page holds them once.
const tip = document.getElementById("tip");
const REACH = 24;
let pointed = null;

function stopsOf(plan) {
  const marks = plan.querySelectorAll(".sheet .stops use");
  const rows = partsOf(plan).at(-1).querySelectorAll(".timetables tbody:not(.home) tr");
  return [...rows].map((row, index) => ({
    plan,
    row,
    mark: marks[index],
    salesman: marks[index].parentNode.dataset.salesman,
    x: Number(marks[index].getAttribute("x")),
    y: Number(marks[index].getAttribute("y")),
  }));
}

function cellsOf(row) {
  const headings = [...row.closest("table").tHead.rows[0].cells];
  return Object.fromEntries(
    headings.map((heading, index) => [heading.textContent, row.cells[index].textContent]),
  );
}

function describe({ row }) {
  const cells = cellsOf(row);
  const who = row.closest("details").querySelector("summary b").textContent;
  return [
    cells.Stop,
    cells.Company && `Company: ${cells.Company}`,
    `${who}, stop ${row.sectionRowIndex + 1}`,
    `Sets out ${cells["Sets out"]}, arrives ${cells.Arrives}, done ${cells.Done}`,
    cells.Window && `Window ${cells.Window}, starts ${cells.Starts}`,
    cells.Wait && `Waits ${cells.Wait} for ${cells["Waits for"]}`,
    row.classList.contains("chain") && "On the critical chain",
  ].filter(Boolean);
}

function highlight({ plan, row, mark, x, y }, on) {
  const ring = plan.querySelector(".ring");
  ring.setAttribute("cx", x);
  ring.setAttribute("cy", y);
  ring.setAttribute("visibility", on ? "visible" : "hidden");
  row.classList.toggle("pointed", on);
  for (const kin of plan.querySelectorAll(`[data-company="${mark.dataset.company}"]`)) {
    kin.classList.toggle("kin", on);
  }
}

function point(stop, x, y) {
  if (stop !== pointed) {
    if (pointed) highlight(pointed, false);
    pointed = stop;
    tip.hidden = !stop;
    if (!stop) return;
    highlight(stop, true);
    const line = (textContent) => Object.assign(document.createElement("div"), { textContent });
    tip.replaceChildren(...describe(stop).map(line));
  }
  if (!stop) return;
  const left = Math.min(x + 14, document.documentElement.clientWidth - tip.offsetWidth - 4);
  const top = y + 18 + tip.offsetHeight > innerHeight ? y - 18 - tip.offsetHeight : y + 18;
  tip.style.left = `${scrollX + Math.max(4, left)}px`;
  tip.style.top = `${scrollY + top}px`;
}

// The nearest stop counts, since a mark among a thousand is smaller than a finger.
function nearest(stops, map, event) {
  const toScreen = map.getScreenCTM();
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
  let best = null;
  let least = REACH / toScreen.a;
  for (const stop of stops.filter(isShown)) {
    const distance = Math.hypot(stop.x - x, stop.y - y);
    if (distance < least) [best, least] = [stop, distance];
  }
  return best;
}

function isShown(stop) {
  return !stop.mark.parentNode.classList.contains("faded");
}

function underWay(stops, lane, event) {
  const { left, width } = lane.getBoundingClientRect();
  const time = ((event.clientX - left) / width) * lane.parentNode.dataset.end;
  const own = stops.filter((stop) => stop.salesman === lane.dataset.salesman);
  return own.find(({ row }) => Number(row.dataset.done ?? cellsOf(row).Done) >= time) ?? null;
}

function step(stops, event) {
  const by = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (!by) return;
  event.preventDefault();
  const shown = stops.filter(isShown);
  const from = shown.includes(pointed) ? shown.indexOf(pointed) : Math.min(0, -by);
  const stop = shown.at((from + by) % shown.length);
  stop.mark.scrollIntoView({ block: "nearest", inline: "nearest" });
  const { right, bottom } = stop.mark.getBoundingClientRect();
  point(stop, right, bottom);
}

for (const plan of plans) {
  const stops = stopsOf(plan);
  if (!stops.length) continue;
  const map = plan.querySelector(".sheet svg");
  const follow = (event) => {
    const lane = event.target.closest(".lane");
    const onMap = map.contains(event.target) ? nearest(stops, map, event) : null;
    point(lane ? underWay(stops, lane, event) : onMap, event.clientX, event.clientY);
  };
  for (const part of partsOf(plan)) {
    part.addEventListener("pointermove", follow);
    part.addEventListener("pointerdown", follow);
    // A finger leaves as soon as it is lifted, before anything could be read.
    part.addEventListener("pointerleave", (event) => event.pointerType === "touch" || point(null));
  }
  map.parentNode.tabIndex = 0;
  map.parentNode.addEventListener("keydown", (event) => step(stops, event));
}
addEventListener("pointerdown", () => point(null), { capture: true });
addEventListener("keydown", ({ key }) => ["Escape", "Tab"].includes(key) && point(null));
addEventListener("change", () => point(null));
