// The process map of one design.

import { Card, cardHeight } from "./cards.js";
import { html, setText, svg } from "./elements.js";
import { layOut } from "./layout.js";
import { countUpTo, ENTRANCE, EXIT } from "./reel.js";
import { along, Tokens } from "./tokens.js";
import { plainNumber } from "./wording.js";

const [MOST_LABELS, MOST_BETWEEN, TRACK_POINTS, MOST_SCALE] = [40, 150, 24, 1.25];
const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");

function arrowhead(id) {
  const size = { markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse" };
  return svg("marker", { id, ...size, refX: 7.5, refY: 4.5, orient: "auto" }, svg("path", { d: "M0,0L9,4.5L0,9z" }));
}

/** A dotted line from a pool or team to a member in its column. Others are only named on its card. */
function tie(group, member) {
  if (group.x !== member.x || group.band !== member.band) return [];
  const [x, y, u, v] = [group.x, group.y + group.height - 12, member.x, member.y + 14];
  return svg("path", { class: "tie", d: `M${x},${y}C${x - 20},${y} ${u - 20},${v} ${u},${v}` });
}

export class ProcessMap {
  constructor(clock, number) {
    const { reels } = clock.show;
    Object.assign(this, { clock, number, reel: reels[number], summary: html("span", { class: "summary" }) });
    this.picture = svg("svg", { role: "group", "aria-label": `Process map of ${this.reel.label}` });
    const title = html("h2", { class: `design d${number}` }, reels.length > 1 ? this.reel.label : "Process map");
    const head = html("div", { class: "bar" }, title, this.summary);
    this.element = html("section", { class: "panel map" }, head, this.picture);
    this.picture.addEventListener("pointerdown", ({ target }) => {
      if (target.dataset.life >= 0) clock.follow(this.reel.identity(Number(target.dataset.life)));
    });
  }

  resize() {
    const room = this.element.clientWidth - 16;
    const { boxes, arrows, width, height } = layOut(this.reel, room, cardHeight);
    this.picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.picture.setAttribute("width", Math.min(room, width * MOST_SCALE));
    this.cards = this.reel.places.map((_, id) => new Card(this.reel, boxes.get(id)));
    this.gates = [ENTRANCE, EXIT].filter((id) => boxes.has(id)).map((id) => this.gate(boxes.get(id)));
    this.arrows = this.drawArrows(arrows);
    this.tokens = new Tokens(this.reel, (source, target) => this.track(source, target));
    this.picture.replaceChildren(
      svg("defs", {}, arrowhead(`head${this.number}`)),
      ...this.reel.places.flatMap((place, id) => place.members.flatMap((m) => tie(boxes.get(id), boxes.get(m)))),
      ...[...this.arrows.values()].map(({ element }) => element),
      ...[...this.cards, ...this.gates].map(({ element }) => element),
      ...[...this.arrows.values()].flatMap(({ label }) => label ?? []),
      this.tokens.element,
    );
  }

  gate({ id, x, y, width, height }) {
    const count = svg("text", { class: "count", x: width / 2, y: 19 });
    const word = svg("text", { x: width / 2, y: 34 }, id === ENTRANCE ? "arrived" : "finished");
    const face = svg("rect", { width, height, rx: 14 });
    const element = svg("g", { class: "gate", transform: `translate(${x},${y})` }, face, count, word);
    return { element, count, arrows: [...this.reel.arrows.values()].filter((a) => a.source === id || a.target === id) };
  }

  /** The busier, the thicker. Among very many, only the busiest have a count, and the rest are faint. */
  drawArrows(arrows) {
    const busiestFirst = arrows.toSorted((a, b) => b.arrow.times.length - a.arrow.times.length);
    const nameOf = (id) => this.reel.places[id]?.name ?? (id === ENTRANCE ? "arrival" : "the end");
    const entries = busiestFirst.map(({ arrow, isLoop, path, label: [x, y] }, rank) => {
      const isMajor = arrows.length <= MOST_LABELS || rank < MOST_LABELS / 2;
      const look = {
        d: path,
        class: `arrow${isLoop ? " loop" : ""}${isMajor ? "" : " minor"}`,
        "stroke-width": 1 + (2 * arrow.times.length) / busiestFirst[0].arrow.times.length,
        "marker-end": `url(#head${this.number})`,
      };
      const total = plainNumber(countUpTo(arrow.times, this.reel.end));
      const title = svg("title", {}, `${nameOf(arrow.source)} to ${nameOf(arrow.target)}: ${total} in all`);
      const label = isMajor ? svg("text", { class: "flow", x, y }) : null;
      return [`${arrow.source} ${arrow.target}`, { arrow, element: svg("path", look, title), label }];
    });
    return new Map(entries);
  }

  track(source, target) {
    const found = this.arrows.get(`${source} ${target}`);
    if (!found) return [];
    found.points ??= Array.from({ length: TRACK_POINTS + 1 }, (_, k) => {
      const { x, y } = found.element.getPointAtLength((found.element.getTotalLength() * k) / TRACK_POINTS);
      return [x, y];
    });
    return found.points;
  }

  hopSpots(rows, time) {
    const { life, source, target, start, end } = this.reel.hops;
    return rows.slice(0, MOST_BETWEEN).map((row) => {
      const share = (time - start[row]) / (Math.min(end[row], this.reel.end) - start[row] || 1);
      const [x, y] = along(this.track(source[row], target[row]), share);
      return { life: life[row], x, y, look: "between", size: 4, place: null };
    });
  }

  show(change) {
    const { time, places, hops } = this.reel.at(this.clock.time);
    const followed = this.clock.lives[this.number];
    const spots = this.cards.flatMap((card, id) => card.show(places[id], time, followed));
    const glides = change === "tick" && !prefersStillness.matches;
    this.tokens.show([...spots, ...this.hopSpots(hops, time)], time, followed, glides);
    const passed = (arrow) => countUpTo(arrow.times, time);
    for (const { arrow, label } of this.arrows.values()) if (label) setText(label, plainNumber(passed(arrow)));
    for (const { count, arrows } of this.gates) setText(count, plainNumber(arrows.reduce((n, a) => n + passed(a), 0)));
    const parts = [
      this.reel.hasLines && `${plainNumber(places.reduce((n, { line }) => n + line.length, 0))} waiting`,
      hops.length && `${plainNumber(hops.length)} between stations`,
      time < this.clock.time && "this run has ended",
    ];
    setText(this.summary, parts.filter(Boolean).join(" · "));
  }
}
