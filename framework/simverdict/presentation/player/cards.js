// The card of one place on the map: its line, its units or its level, and its counts.

import { setAttribute, setText, svg } from "./elements.js";
import { CARD_WIDTH } from "./layout.js";
import { countUpTo, valueAt } from "./reel.js";
import { amount, plainNumber, shortened } from "./wording.js";

const [PAD, BODY_TOP, LEAST_BODY, FOOT, UNITS_LEFT, DOT, IN_ROW] = [10, 30, 30, 40, 96, 15, 5];
const MOST_UNITS_DRAWN = 40;

const holdsAmount = (place) => ["store", "container", "level"].includes(place.kind);

function unitGrid(place) {
  const count = place.units <= MOST_UNITS_DRAWN ? place.units : 0;
  const [across, cell] = count <= 9 ? [3, 23] : [5, 14];
  return { count, across, cell, height: Math.max(Math.ceil(count / across) * cell, LEAST_BODY) };
}

export const cardHeight = (place) => BODY_TOP + unitGrid(place).height + FOOT;

export class Card {
  constructor(reel, box) {
    const place = reel.places[box.id];
    Object.assign(this, { reel, box, place, grid: unitGrid(place) });
    this.left = place.kind === "process" || place.kind === "level" ? PAD : UNITS_LEFT;
    this.room = IN_ROW * Math.floor(this.grid.height / DOT);
    this.units = Array.from({ length: this.grid.count }, (_, unit) => this.unitShape(unit));
    this.more = svg("text", { class: "more", x: PAD, y: BODY_TOP + (this.room / IN_ROW) * DOT - 3 });
    this.status = svg("text", { class: "status", x: PAD, y: box.height - 24 });
    this.remarks = svg("text", { class: "remarks", x: PAD, y: box.height - 9 });
    const isResource = place.kind === "resource";
    this.element = svg(
      "g",
      { class: `card ${place.kind}`, transform: `translate(${box.x},${box.y})`, "data-name": place.name },
      svg("title", {}, place.members.length ? `${place.name}: ${this.membership()}` : place.name),
      svg("rect", { class: "face", width: box.width, height: box.height, rx: 9 }),
      svg("text", { class: "name", x: PAD, y: 20 }, shortened(place.name, isResource ? 20 : 18 - Math.ceil(place.kind.length / 2))),
      svg("text", { class: "kind", x: CARD_WIDTH - PAD, y: 20 }, isResource ? "" : place.kind),
      ...this.units,
      ...(this.units.length || place.members.length ? [] : this.gauge()),
      this.more,
      this.status,
      this.remarks,
    );
  }

  membership() {
    const choices = this.place.needs.map((names) => names.join(" or "));
    return choices.join(this.place.needs.some((names) => names.length > 1) ? ", and " : " and ");
  }

  unitCentre(unit) {
    const { across, cell } = this.grid;
    return [this.left + cell * ((unit % across) + 0.5), BODY_TOP + cell * (Math.floor(unit / across) + 0.5)];
  }

  unitShape(unit) {
    const half = this.grid.cell / 2 - 1.5;
    const arm = half - 2;
    return svg(
      "g",
      { transform: `translate(${this.unitCentre(unit)})` },
      svg("rect", { x: -half, y: -half, width: 2 * half, height: 2 * half, rx: 3 }),
      svg("path", { d: `M${-arm},${-arm}L${arm},${arm}M${arm},${-arm}L${-arm},${arm}` }),
    );
  }

  gauge() {
    const shape = { x: this.left, y: BODY_TOP + 2, height: 20, rx: 3 };
    this.fill = svg("rect", { ...shape, class: "fill" });
    return [svg("rect", { ...shape, class: "tank", width: CARD_WIDTH - PAD - this.left }), this.fill];
  }

  setGauge(value, most) {
    const share = Math.min(Math.max(value / (most || 1), 0), 1);
    if (this.fill) setAttribute(this.fill, "width", share * (CARD_WIDTH - PAD - this.left));
  }

  /** Show the place's state, and give the spots of the customers that are drawn in it. */
  show(state, time, followed) {
    const [status, remarks] = holdsAmount(this.place) ? this.showAmount(state, time) : this.showUnits(state, time);
    setText(this.status, status);
    setText(this.remarks, shortened(remarks.filter(([n]) => n).map(counting).join(" · ") || this.membership(), 29));
    this.element.classList.toggle("crowded", state.line.length > 0);
    const spots = [...this.unitSpots(state), ...this.lineSpots(state.line, followed)];
    return spots.map((spot) => ({ ...spot, place: this.box.id, x: this.box.x + spot.x, y: this.box.y + spot.y }));
  }

  showAmount({ line }, time) {
    const { capacity, highest, steps, kind } = this.place;
    const level = valueAt(steps, time);
    const wanting = (state) => line.filter((row) => this.reel.spans.state[row] === state).length;
    this.setGauge(level, capacity ?? highest);
    const status = `${kind === "level" ? "now" : "holds"} ${amount(level)}${capacity ? ` of ${amount(capacity)}` : ""}`;
    return [status, [[wanting("get"), "waiting"], [wanting("put"), "blocked"]]];
  }

  showUnits(state, time) {
    const { place } = this;
    const states = new Map();
    for (const name of ["off", "work", "down"]) {
      for (const row of state[name]) states.set(this.reel.spans.unit[row], name);
    }
    this.units.forEach((unit, number) => setAttribute(unit, "class", `unit ${states.get(number) ?? "idle"}`));
    const [busy, capacity] = [state.work.length, valueAt(place.steps, time)];
    this.setGauge(busy, capacity ?? place.units);
    if (place.kind === "process") return [counting([busy, "running"]), []];
    const isWithin = capacity !== null && busy <= capacity;
    const work = place.members.length ? "in service" : `${isWithin ? `of ${plainNumber(capacity)} ` : ""}busy`;
    const remarks = [
      [state.down.length, "down"],
      [Math.max(busy - (capacity ?? Infinity), 0), "on overtime"],
      [countUpTo(place.gaveUp, time), "gave up"],
      [countUpTo(place.preempted, time), "interrupted"],
    ];
    return [`${counting([state.line.length, "waiting"])} · ${counting([busy, work])}`, remarks];
  }

  unitSpots({ work, paused }) {
    const { spans } = this.reel;
    return [...work, ...paused]
      .filter((row) => this.units[spans.unit[row]])
      .map((row) => {
        const [x, y] = this.unitCentre(spans.unit[row]);
        const [look, share] = spans.state[row] === "work" ? ["served", 0.29] : ["waiting", 0.16];
        return { life: spans.life[row], x, y, look, size: this.grid.cell * share };
      });
  }

  /** The head of the line is next to the units. Of a long line, the rest is a count. */
  lineSpots(line, followed) {
    const { life } = this.reel.spans;
    const drawnRows = line.slice(0, line.length > this.room ? this.room - 3 : this.room);
    const hidden = line.slice(drawnRows.length).find((row) => followed >= 0 && life[row] === followed);
    if (hidden !== undefined) drawnRows[drawnRows.length - 1] = hidden;
    setText(this.more, line.length > drawnRows.length ? `+${plainNumber(line.length - drawnRows.length)}` : "");
    return drawnRows.map((row, k) => ({
      life: life[row],
      x: PAD + DOT * (IN_ROW - 0.5 - (k % IN_ROW)),
      y: BODY_TOP + DOT * (Math.floor(k / IN_ROW) + 0.5),
      look: "waiting",
      size: 5.2,
    }));
  }
}

function counting([count, what]) {
  return `${plainNumber(count)} ${what}`;
}
