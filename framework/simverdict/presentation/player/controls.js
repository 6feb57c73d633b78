// The buttons and the keys.

import { byId, html, setText } from "./elements.js";
import { countUpTo } from "./reel.js";
import { amount, moment, plainNumber, roundStep } from "./wording.js";

const SPEEDS = [0.1, 0.2, 0.5, 1, 2, 5, 20, 100];

function goToLongestWait(clock, zoom) {
  const waits = clock.show.reels.filter((reel) => reel.longest !== null).map((reel) => {
    const [start, end] = [reel.spans.start[reel.longest], Math.min(reel.spans.end[reel.longest], reel.end)];
    return { start, length: end - start, who: reel.identity(reel.spans.life[reel.longest]) };
  });
  if (!waits.length) return;
  const { start, length, who } = waits.reduce((a, b) => (b.length > a.length ? b : a));
  clock.pause();
  zoom.set(start - length, 3 * length);
  clock.goTo(start + length / 2);
  clock.follow(who);
}

function visit(clock, reel, life) {
  clock.goTo(reel.lives.born[life]);
  clock.follow(reel.identity(life));
}

/** In order of arrival; if nobody is followed, from the clock's time. */
function followNeighbour(clock, direction) {
  const number = Math.max(clock.lives.findIndex((life) => life >= 0), 0);
  const reel = clock.show.reels[number];
  const arrived = clock.time > clock.show.start ? countUpTo(reel.lives.born, clock.time) : 0;
  const life = clock.followed ? clock.lives[number] + direction : arrived - (direction < 0);
  if (life >= 0 && life < reel.lives.born.length) visit(clock, reel, life);
}

function followByName(clock, field) {
  const text = field.value.trim();
  const matches = (reel) => (number, life) => reel.nameOf(life) === text || String(number) === text;
  const found = clock.show.reels.map((reel) => [reel, reel.lives.number.findIndex(matches(reel))]).find(([, life]) => life >= 0);
  field.setCustomValidity(found || !text ? "" : `Nobody here is called ${text}.`);
  field.reportValidity();
  if (found) visit(clock, ...found);
  else if (!text) clock.follow(null);
}

/** Keys that mean something to the focused field or button stay its own. */
function isTaken({ target, key, ctrlKey, metaKey, altKey }) {
  const isField = target.matches("select, input:not([type=range])");
  return ctrlKey || metaKey || altKey || isField || (key === " " && target.matches("button, summary"));
}

export class Controls {
  constructor(clock, zoom) {
    const { show } = (this.clock = clock);
    const actions = [
      ["play", [" "], () => clock.toggle()],
      ["back", [","], () => clock.step(-1)],
      ["forward", ["."], () => clock.step(1)],
      ["longest", ["l"], () => goToLongestWait(clock, zoom)],
      ["previous", ["p"], () => followNeighbour(clock, -1)],
      ["next", ["n"], () => followNeighbour(clock, 1)],
      ["zoom-in", ["+", "="], () => zoom.by(0.5)],
      ["zoom-out", ["-"], () => zoom.by(2)],
      ["zoom-all", ["0"], () => zoom.move(show.start, Infinity)],
      [null, ["arrowleft"], () => clock.goTo(clock.time - clock.speed)],
      [null, ["arrowright"], () => clock.goTo(clock.time + clock.speed)],
      [null, ["escape"], () => clock.follow(null)],
    ];
    for (const [id, , act] of actions) if (id) byId(id).addEventListener("click", act);
    document.addEventListener("keydown", (event) => {
      const [, , act] = actions.find(([, keys]) => keys.includes(event.key.toLowerCase())) ?? [];
      if (!act || isTaken(event)) return;
      event.preventDefault();
      act();
    });
    this.setUpFields();
  }

  setUpFields() {
    const { clock } = this;
    const { show } = clock;
    clock.speed = roundStep(show.pace);
    const speeds = new Set(SPEEDS.map((factor) => roundStep(factor * clock.speed)));
    byId("speed").append(...[...speeds].map((value) => html("option", { value }, `${amount(value)} ${show.timeUnit || "time units"}/s`)));
    byId("speed").value = clock.speed;
    byId("speed").addEventListener("change", ({ target }) => (clock.speed = Number(target.value)));
    byId("time").addEventListener("focus", () => clock.pause());
    byId("time").addEventListener("change", ({ target }) => clock.goTo(target.valueAsNumber));
    byId("find").addEventListener("change", ({ target }) => followByName(clock, target));
    byId("find").placeholder = "name or number";
    byId("longest").disabled = show.reels.every((reel) => reel.longest === null);
    setText(byId("until"), `of ${plainNumber(Number(moment(show.end, show)))} ${show.timeUnit}`);
  }

  show() {
    setText(byId("play"), this.clock.isPlaying ? "Pause" : "Play");
    byId("time").value = moment(this.clock.time, this.clock.show);
  }
}
