// What the two charts over time share: colours, an axis, the warm-up, and a line of steps.

import { countUpTo } from "./reel.js";
import { plainNumber, roundStep } from "./wording.js";

// Okabe and Ito's colours. No state is told by colour alone.
export const COLOURS = { ink: "#1f2937", quiet: "#5b6472", rule: "#e5e7eb", blue: "#0072b2", sky: "#56b4e9",
  orange: "#e69f00", red: "#d55e00", green: "#009e73" };
export const DESIGN_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#1f2937", "#e69f00"];
export const DESIGN_DASHES = [[], [5, 2], [1.5, 2], [8, 2, 2, 2], [10, 4], [3, 5]];

/** Clears a canvas to that size, sharp on any screen. */
export function penFor(canvas, width, height) {
  const ratio = Math.min(devicePixelRatio, 16000 / height);
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  canvas.style.height = `${height}px`;
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = "11px system-ui, sans-serif";
  return pen;
}

/** From a time to a pixel and back. */
export function timeScale(from, to, left, right) {
  const perTime = (right - left) / (to - from || 1);
  return { from, to, left, right, x: (time) => left + (time - from) * perTime, time: (x) => from + (x - left) / perTime };
}

export function drawAxis(pen, scale, top, bottom, labelsAt) {
  const step = roundStep(((scale.to - scale.from || 1) * 80) / (scale.right - scale.left));
  for (let k = Math.ceil(scale.from / step); k * step <= scale.to; k++) {
    const [x, text] = [Math.round(scale.x(k * step)), plainNumber(k * step + 0)];
    const { width } = pen.measureText(text);
    pen.fillStyle = COLOURS.rule;
    pen.fillRect(x, top, 1, bottom - top);
    pen.fillStyle = COLOURS.quiet;
    pen.fillText(text, Math.min(Math.max(x - width / 2, scale.left), scale.right - width), labelsAt);
  }
}

export function shadeWarmUp(pen, scale, show, top, bottom) {
  const width = Math.min(scale.x(show.observedFrom), scale.right) - scale.left;
  if (width <= 0) return 0;
  pen.fillStyle = "#64748b2b";
  pen.fillRect(scale.left, top, width, bottom - top);
  return width;
}

/** Makes a path of the highest value in each pixel, so that no peak is lost. */
export function traceSteps(pen, steps, scale, until, yOf) {
  let next = Math.max(countUpTo(steps.time, scale.from), 1);
  const right = Math.min(scale.x(until), scale.right);
  pen.beginPath();
  pen.moveTo(scale.left, yOf(0));
  for (let x = scale.left; x < right; x++) {
    let highest = steps.value[next - 1];
    for (const end = scale.time(x + 1); steps.time[next] < end; next++) highest = Math.max(highest, steps.value[next]);
    pen.lineTo(x, yOf(highest));
    pen.lineTo(x + 1, yOf(highest));
  }
  pen.lineTo(Math.max(right, scale.left), yOf(0));
}
