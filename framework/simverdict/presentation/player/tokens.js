// The customers on a map. A move takes no time in the model, so a token glides to its new spot in real time.

import { setAttribute, svg } from "./elements.js";
import { ENTRANCE, EXIT } from "./reel.js";

const GLIDE = 420; // milliseconds
const MOST_GLIDING_AWAY = 30;

/** The point at a share of the way through points. */
export function along(points, share) {
  const lengths = points.slice(1).map(([x, y], k) => Math.hypot(x - points[k][0], y - points[k][1]));
  let left = share * lengths.reduce((a, b) => a + b, 0);
  for (const [k, length] of lengths.entries()) {
    if (left < length) return points[k].map((from, axis) => from + ((points[k + 1][axis] - from) * left) / length);
    left -= length;
  }
  return points.at(-1);
}

export class Tokens {
  /** `track(source, target)` gives the points of the arrow between two places, or none. */
  constructor(reel, track) {
    Object.assign(this, { reel, track, element: svg("g"), shown: new Map(), leaving: new Set(), frame: 0 });
  }

  show(spots, time, followed, glides) {
    const before = this.shown;
    this.shown = new Map();
    for (const spot of spots) {
      let key = String(spot.life);
      while (this.shown.has(key)) key += "+"; // one customer may hold several units
      const token = before.get(key) ?? this.make(spot, key, glides);
      before.delete(key);
      this.shown.set(key, token);
      this.aim(token, spot, glides);
      const isFollowed = spot.life >= 0 && spot.life === followed;
      setAttribute(token.element, "class", `token ${spot.look}${isFollowed ? " followed" : ""}`);
    }
    if (!glides) for (const token of this.leaving) this.remove(token);
    for (const token of before.values()) this.dismiss(token, time, glides);
    this.move();
  }

  make(spot, key, glides) {
    const isSquare = spot.life < 0 || this.reel.lives.standing[spot.life];
    const shape = { x: -1, y: -1, width: 2, height: 2, rx: isSquare ? 0.1 : 1, "data-life": spot.life };
    const element = svg("rect", shape, svg("title", {}, this.reel.nameOf(spot.life)));
    this.element.append(element);
    const isNewcomer = glides && !isSquare && !key.endsWith("+") && spot.look !== "between";
    const [door] = isNewcomer ? this.track(ENTRANCE, spot.place) : [];
    const at = door ?? [spot.x, spot.y];
    return { element, at, way: [at], since: -Infinity, place: door ? ENTRANCE : spot.place };
  }

  aim(token, spot, glides) {
    const [goal, [x, y]] = [[spot.x, spot.y], token.way.at(-1)];
    const isUnderWay = performance.now() < token.since + GLIDE;
    if (!glides || spot.look === "between") {
      Object.assign(token, { way: [goal], since: -Infinity });
    } else if (token.place !== spot.place || (!isUnderWay && (x !== spot.x || y !== spot.y))) {
      const arrow = token.place === spot.place ? [] : this.track(token.place, spot.place);
      Object.assign(token, { way: [token.at, ...arrow, goal], since: performance.now() });
    } else {
      token.way[token.way.length - 1] = goal;
    }
    Object.assign(token, { life: spot.life, place: spot.place, look: spot.look, size: spot.size });
  }

  /** Who has been served leaves by the exit, and who gave up drops out of the line. */
  dismiss(token, time, glides) {
    if (!glides || !(this.reel.lives.ended[token.life] <= time) || this.leaving.size > MOST_GLIDING_AWAY) {
      this.remove(token);
      return;
    }
    const out = token.look === "waiting" ? [[token.at[0], token.at[1] + 60]] : this.track(token.place, EXIT);
    Object.assign(token, { way: [token.at, ...out], since: performance.now() });
    token.element.setAttribute("class", `leaving ${token.look}`);
    this.leaving.add(token);
  }

  remove(token) {
    token.element.remove();
    this.leaving.delete(token);
  }

  move() {
    let isMoving = false;
    for (const token of [...this.shown.values(), ...this.leaving]) {
      const share = Math.min((performance.now() - token.since) / GLIDE, 1);
      token.at = along(token.way, share * share * (3 - 2 * share));
      setAttribute(token.element, "transform", `translate(${token.at}) scale(${token.size})`);
      if (share < 1) isMoving = true;
      else if (this.leaving.has(token)) this.remove(token);
    }
    cancelAnimationFrame(this.frame);
    if (isMoving) this.frame = requestAnimationFrame(() => this.move());
  }
}
