// A Gantt chart of each design, with a row for each unit, line and level. All show one stretch of time.

import { COLOURS, drawAxis, penFor, shadeWarmUp, timeScale, traceSteps } from "./canvas.js";
import { html } from "./elements.js";
import { isWaiting } from "./reel.js";
import { amount, shortened } from "./wording.js";

const [AXIS, ROW, PLACE_GAP, MOST_ROWS_OF_A_PLACE, OPENING_PACES, DRAG] = [18, 17, 6, 30, 80, 4];
const PAINTING_ORDER = ["off", "work", "down"];

/** The stretch of time in view. It turns the page when the clock leaves it. */
export class Zoom {
  constructor(clock) {
    this.clock = clock;
    this.from = clock.show.start;
    this.width = Math.min(OPENING_PACES * clock.show.pace, clock.show.end - clock.show.start);
  }

  set(from, width) {
    const { start, end, pace } = this.clock.show;
    this.width = Math.min(Math.max(width, pace / 100), end - start);
    this.from = Math.min(Math.max(from, start), end - this.width);
  }

  move(from, width) {
    this.set(from, width);
    this.clock.tell("zoom");
  }

  by(factor, around = this.clock.time) {
    this.move(around - (around - this.from) * factor, this.width * factor);
  }

  keepUp(change) {
    const { time } = this.clock;
    const isOutside = time < this.from || time > this.from + this.width;
    if (isOutside) this.set(time - this.width * (change === "tick" ? 0.05 : 0.5), this.width);
  }
}

function stripes(pen, ground, ink, rising) {
  const tile = html("canvas", { width: 6, height: 6 }).getContext("2d");
  tile.fillStyle = ground;
  tile.fillRect(0, 0, 6, 6);
  tile.fillStyle = ink;
  for (let k = 0; k < 6; k++) tile.fillRect(k, rising ? 5 - k : k, 1.4, 1.4);
  return pen.createPattern(tile.canvas, "repeat");
}

/** Of a place's line or level in any design, so that the designs share a scale. */
function rangeOf({ name, isLine }, reels) {
  const namesakes = reels.flatMap((reel) => reel.places.filter((place) => place.name === name));
  const values = namesakes.flatMap((place) => (isLine ? place.line : place.steps).value);
  return values.reduce(([low, high], x) => [Math.min(low, x), Math.max(high, x)], [0, 0]);
}

function rowsOf(reel, reels) {
  const rows = [];
  let y = AXIS;
  const inFlowOrder = [...reel.places.entries()].toSorted(([, a], [, b]) => a.column - b.column);
  for (const [id, place] of inFlowOrder) {
    const add = (row) => rows.push({ id, name: place.name, ...row, y: (y += ROW) - ROW });
    const units = Math.min(place.units, MOST_ROWS_OF_A_PLACE);
    for (let unit = 0; unit < units; unit++) add({ unit, suffix: place.units > 1 ? ` #${unit}` : "" });
    if (place.units > units) add({ suffix: "", note: `and ${amount(place.units - units)} more units, not drawn` });
    if (place.kind !== "resource" && place.steps.time.length) add({ steps: place.steps, suffix: "", colour: COLOURS.green });
    if (place.hasWaits) add({ steps: place.line, suffix: " line", colour: COLOURS.orange, isLine: true });
    y += PLACE_GAP;
  }
  for (const row of rows) if (row.steps) row.range = rangeOf(row, reels);
  return { rows, height: y };
}

export class Gantt {
  constructor(clock, zoom, number) {
    const { reels } = clock.show;
    Object.assign(this, { clock, zoom, number, reel: reels[number] }, rowsOf(reels[number], reels));
    this.unitRows = this.reel.places.map((_, id) => this.rows.filter((row) => row.id === id && "unit" in row));
    this.canvas = html("canvas", { role: "img", "aria-label": `Gantt chart of ${this.reel.label}` });
    this.cursor = html("div", { class: "cursor" });
    const title = reels.length > 1 ? [html("h3", { class: `design d${number}` }, this.reel.label)] : [];
    this.element = html("div", {}, ...title, html("div", { class: "gantt" }, this.canvas, this.cursor));
    this.listen();
  }

  listen() {
    const { canvas, zoom } = this;
    let grip = null;
    canvas.addEventListener("pointerdown", (event) => {
      grip = { x: event.offsetX, from: zoom.from, isDrag: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (grip && (grip.isDrag ||= Math.abs(event.offsetX - grip.x) > DRAG)) {
        zoom.move(grip.from + this.scale.time(grip.x) - this.scale.time(event.offsetX), zoom.width);
      } else if (!grip) {
        const life = this.lifeAt(event);
        canvas.title = life >= 0 ? this.reel.nameOf(life) : "";
      }
    });
    canvas.addEventListener("pointerup", (event) => grip && !grip.isDrag && this.click(event));
    canvas.addEventListener("lostpointercapture", () => (grip = null));
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoom.by(Math.exp(Math.max(Math.min(event.deltaY, 40), -40) / 120), this.scale.time(event.offsetX));
    }, { passive: false });
  }

  isOverTime(x) {
    return x >= this.scale.left && x <= this.scale.right;
  }

  lifeAt({ offsetX, offsetY }) {
    const { spans } = this.reel;
    const row = this.rows.find(({ y }) => offsetY >= y && offsetY < y + ROW);
    const time = this.scale.time(offsetX);
    if (!row || !this.isOverTime(offsetX)) return -1;
    const isHere = (span) => spans.place[span] === row.id && spans.unit[span] === row.unit && spans.life[span] >= 0;
    return spans.life[this.reel.spansDuring(time, time).find(isHere)] ?? -1;
  }

  click(event) {
    if (!this.isOverTime(event.offsetX)) return;
    const life = this.lifeAt(event);
    const { top } = this.canvas.getBoundingClientRect();
    this.clock.goTo(this.scale.time(event.offsetX));
    if (life >= 0) this.clock.follow(this.reel.identity(life));
    scrollBy(0, this.canvas.getBoundingClientRect().top - top); // the story above may have grown
  }

  resize() {
    this.width = this.element.clientWidth;
    this.drawnFor = "";
  }

  show() {
    const wanted = `${this.zoom.from} ${this.zoom.width} ${this.clock.lives[this.number]}`;
    if (wanted !== this.drawnFor) this.draw();
    this.drawnFor = wanted;
    const x = this.scale.x(this.clock.time);
    this.cursor.hidden = x < this.scale.left || x > this.scale.right + 1;
    this.cursor.style.transform = `translateX(${Math.min(x, this.width - 2)}px)`;
  }

  draw() {
    const pen = penFor(this.canvas, this.width, this.height);
    const isNarrow = this.width < 560;
    const right = this.width - (isNarrow ? 36 : 76); // which leaves a margin for the scales
    this.scale = timeScale(this.zoom.from, this.zoom.from + this.zoom.width, isNarrow ? 96 : 150, right);
    shadeWarmUp(pen, this.scale, this.clock.show, AXIS, this.height);
    drawAxis(pen, this.scale, AXIS - 3, this.height, 11);
    for (const row of this.rows) this.drawRow(pen, row, isNarrow);
    const visible = this.reel.spansDuring(this.scale.from, this.scale.to);
    const patterns = { off: stripes(pen, "#f3f4f6", "#9ca3af", true), down: stripes(pen, COLOURS.red, "#fff", false) };
    for (const state of PAINTING_ORDER) this.drawBars(pen, visible, state, patterns[state]);
    this.drawFollowed(pen, visible);
  }

  drawRow(pen, row, isNarrow) {
    const { left, right } = this.scale;
    const letters = isNarrow ? 11 : 19;
    pen.fillStyle = row.isLine ? COLOURS.quiet : COLOURS.ink;
    pen.fillText(row.note ?? shortened(row.name, letters) + row.suffix, row.note ? left : 0, row.y + 12, row.note ? 300 : left - 6);
    if (!row.steps) return;
    const [low, high] = row.range;
    traceSteps(pen, row.steps, this.scale, this.reel.end, (x) => row.y + ROW - 1 - ((ROW - 3) * (x - low)) / (high - low || 1));
    pen.fillStyle = `${row.colour}b0`;
    pen.fill();
    const range = `${isNarrow ? "" : "scale "}${amount(low)}–${amount(high)}`;
    pen.fillStyle = COLOURS.quiet;
    pen.fillText(range, right + 5, row.y + 12, this.width - right - 5);
  }

  extent(span) {
    const { spans, end } = this.reel;
    const left = Math.max(this.scale.x(spans.start[span]), this.scale.left);
    return [left, Math.min(this.scale.x(Math.min(spans.end[span], end)), this.scale.right) - left];
  }

  /** Bars thinner than a pixel are painted only once they add up to one, so that ink is in step with work. */
  drawBars(pen, visible, state, pattern) {
    const { spans, lives } = this.reel;
    const owed = new Map();
    for (const span of visible) {
      const row = spans.state[span] === state && this.unitRows[spans.place[span]][spans.unit[span]];
      if (!row) continue;
      const [left, width] = this.extent(span);
      const due = (owed.get(row) ?? 0) + width;
      owed.set(row, due < 1 ? due : 0);
      if (due < 1) continue;
      pen.fillStyle = pattern ?? COLOURS.blue;
      pen.fillRect(left, row.y + 1, due > 4 && !pattern ? due - 1 : due, ROW - 2);
      const label = pattern ? "" : String(lives.number[spans.life[span]] ?? "");
      pen.fillStyle = "#fff";
      if (width > 7 * label.length + 6) pen.fillText(label, left + 3, row.y + 12.5);
    }
  }

  drawFollowed(pen, visible) {
    const { spans } = this.reel;
    const followed = this.clock.lives[this.number];
    Object.assign(pen, { strokeStyle: "#111", lineWidth: 2, fillStyle: "#f0e442" });
    for (const span of visible.filter((each) => followed >= 0 && spans.life[each] === followed)) {
      const [id, isWait] = [spans.place[span], isWaiting(spans.state[span])];
      const row = isWait ? this.rows.find((r) => r.id === id && r.isLine) : this.unitRows[id][spans.unit[span]];
      const [left, width] = this.extent(span);
      if (row && spans.state[span] === "work") pen.fillRect(left, row.y + 1, width, ROW - 2);
      if (row) pen.strokeRect(left, row.y + 1, width, ROW - 2);
    }
  }
}
