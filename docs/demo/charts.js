// Draws the histograms and the list of airports. Each function returns one that redraws.
import { coarsen } from "ndarray-groupies";
import { STEPS } from "./flights.js";

const STEPS_PER_BAR = 5;
const HEIGHT = 150;
const TOP_AIRPORTS = 12;

export const formatCount = (count) => count.toLocaleString("en");

// Calls `onBrush` with the steps that a drag covers. A drag inside the brush moves it, and a click clears it.
function listenForDrags(svg, currentBrush, onBrush) {
  const stepAt = ({ clientX }) => {
    const { left, width } = svg.getBoundingClientRect();
    return Math.max(0, Math.min(STEPS, Math.round((STEPS * (clientX - left)) / width)));
  };
  svg.onpointerdown = (down) => {
    if (down.button !== 0) return;
    const first = stepAt(down);
    const [from, to] = currentBrush() ?? [0, 0];
    let last = first;
    let hasMoved = false;
    svg.setPointerCapture(down.pointerId);
    svg.onpointermove = (move) => {
      if (stepAt(move) === last) return;
      last = stepAt(move);
      hasMoved = true;
      const shift = Math.max(-from, Math.min(last - first, STEPS - to));
      if (first > from && first < to) onBrush([from + shift, to + shift]);
      else onBrush(last === first ? undefined : [Math.min(first, last), Math.max(first, last)]);
    };
    svg.onlostpointercapture = () => {
      svg.onpointermove = null;
      if (!hasMoved) onBrush(undefined);
    };
  };
}

export function histogram(parent, name, { title, from, to }, dashboard, onBrush) {
  const bar = (_, i) => `<rect class="bar" x="${i * STEPS_PER_BAR}" width="${STEPS_PER_BAR - 0.6}"/>`;
  const ticks = [0, 1, 2, 3, 4].map((tick) => `<span>${from + ((to - from) * tick) / 4}</span>`);
  parent.insertAdjacentHTML(
    "beforeend",
    `<figure id="${name}"><figcaption>${title} <small></small></figcaption>
      <svg viewBox="0 0 ${STEPS} ${HEIGHT}" preserveAspectRatio="none" role="img" aria-label="${title}">
        ${Array.from({ length: STEPS / STEPS_PER_BAR }, bar).join("")}<rect class="brush" height="${HEIGHT}"/>
      </svg><div class="ticks">${ticks.join("")}</div></figure>`,
  );
  const figure = parent.lastElementChild;
  const [bars, brush] = [figure.querySelectorAll(".bar"), figure.querySelector(".brush")];
  listenForDrags(figure.querySelector("svg"), () => dashboard.brushes[name], onBrush);
  return () => {
    const counts = coarsen(dashboard.counts[name], [STEPS_PER_BAR], "sum");
    const most = Math.max(...counts);
    counts.forEach((count, i) => {
      const height = (HEIGHT * count) / (most || 1);
      bars[i].setAttribute("y", HEIGHT - height);
      bars[i].setAttribute("height", height);
      bars[i].dataset.count = count;
    });
    const [first, end] = dashboard.brushes[name] ?? [0, 0];
    brush.setAttribute("x", first);
    brush.setAttribute("width", end - first);
    figure.querySelector("small").textContent = `tallest bar: ${formatCount(most)}`;
  };
}

export function airportList(list, airports, dashboard, onBrush) {
  list.innerHTML = '<li><button type="button"><b></b><span></span></button></li>'.repeat(TOP_AIRPORTS);
  const buttons = list.querySelectorAll("button");
  const chosen = () => dashboard.brushes.origin?.[0];
  for (const button of buttons)
    button.onclick = () =>
      onBrush(+button.value === chosen() ? undefined : [+button.value, +button.value + 1]);
  return () => {
    const counts = dashboard.counts.origin;
    const top = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, TOP_AIRPORTS);
    // The chosen airport stays listed, so that it can be clicked again.
    if (chosen() !== undefined && !top.includes(chosen())) top[TOP_AIRPORTS - 1] = chosen();
    top.forEach((code, i) => {
      buttons[i].value = code;
      buttons[i].ariaPressed = code === chosen();
      buttons[i].style.visibility = counts[code] > 0 || code === chosen() ? "" : "hidden";
      buttons[i].style.setProperty("--share", `${(100 * counts[code]) / (counts[top[0]] || 1)}%`);
      buttons[i].firstChild.textContent = airports[code];
      buttons[i].lastChild.textContent = formatCount(counts[code]);
    });
  };
}
