"use strict";
// Controls start hidden, since without a script they would do nothing.
for (const part of document.querySelectorAll(".controls, .hint")) part.hidden = false;

// A plan has three parts: its map, its timeline and its timetables.
const plans = [...document.querySelectorAll(".plan")];
const partsOf = (plan) => [...document.querySelectorAll(`[data-plan="${plan.dataset.plan}"]`)];

function whenChanged(control, apply) {
  if (!control) return;
  control.addEventListener("change", () => apply(control));
  // Browsers restore a control's value on reload and on going back.
  addEventListener("pageshow", () => apply(control));
}

function choosePlans() {
  const first = document.getElementById("first").value;
  const second = document.getElementById("second");
  second.disabled = first === "all";
  const paired = !second.disabled && second.value !== "" && second.value !== first;
  for (const part of document.querySelectorAll("[data-plan]")) {
    const isSecond = paired && second.value === part.dataset.plan;
    part.classList.toggle("second", isSecond);
    part.classList.toggle("away", !(first === "all" || first === part.dataset.plan || isSecond));
  }
}

function zoom(sheet, factor) {
  const across = (sheet.scrollLeft + sheet.clientWidth / 2) / sheet.scrollWidth;
  const down = (sheet.scrollTop + sheet.clientHeight / 2) / sheet.scrollHeight;
  sheet.style.setProperty("--zoom", factor);
  sheet.classList.toggle("zoomed", factor > 1);
  sheet.scrollTo(
    across * sheet.scrollWidth - sheet.clientWidth / 2,
    down * sheet.scrollHeight - sheet.clientHeight / 2,
  );
}

for (const select of document.querySelectorAll(".chooser select")) whenChanged(select, choosePlans);
for (const plan of plans) {
  const sheet = plan.querySelector(".sheet");
  whenChanged(plan.querySelector(".zoom"), ({ value }) => zoom(sheet, Number(value)));
  whenChanged(plan.querySelector(".link"), ({ checked }) => sheet.classList.toggle("linked", checked));
  whenChanged(plan.querySelector(".only"), ({ value }) => {
    for (const group of sheet.querySelectorAll("[data-salesman]")) {
      group.classList.toggle("faded", value !== "" && group.dataset.salesman !== value);
    }
  });
}
