// What happened to the customer who is followed, in each design.

import { byId, html } from "./elements.js";
import { countUpTo, isWaiting } from "./reel.js";
import { duration, moment, plainNumber } from "./wording.js";

const MOST_LINES = 200;
const ENDINGS = { renege: ", and gives up", move: ", and changes lines", preempt: ", and is interrupted" };

const rowsOfLife = (table, life) => [...table.life.keys()].filter((row) => table.life[row] === life);

function spanLine(reel, row, show) {
  const { spans } = reel;
  const [place, state] = [reel.places[spans.place[row]], spans.state[row]];
  const length = Math.min(spans.end[row], reel.end) - spans.start[row];
  const isOpen = spans.end[row] > reel.end;
  const lasting = `${isOpen ? "at least " : ""}${duration(length, show)}`;
  const unit = place.units > 1 ? `${place.name} #${spans.unit[row]}` : place.name;
  const priority = spans.priority[row] ? ` with priority ${plainNumber(spans.priority[row])}` : "";
  const text = {
    wait: `waits ${lasting} for ${place.name}${priority}`,
    get: length || isOpen ? `waits ${lasting} to take from ${place.name}` : `takes from ${place.name}`,
    put: length || isOpen ? `waits ${lasting} to put into ${place.name}` : `puts into ${place.name}`,
    work: place.kind === "process" ? `runs for ${lasting}` : `holds ${unit} for ${lasting}`,
    paused: `is held up for ${lasting} while ${unit} is down`,
  }[state];
  const waited = isWaiting(state) ? length : 0;
  const look = waited || state === "paused" ? "waiting" : "served";
  return { time: spans.start[row], text: text + (ENDINGS[spans.ending[row]] ?? ""), look, waited };
}

function linesOf(reel, life, show) {
  const { draws, lives, spans } = reel;
  const drawLine = (row) => ({
    time: draws.time[row],
    text: `${draws.inherited[row] ? "comes with the draw" : "draws"} ${draws.name[row]} = ${draws.value[row]}`,
    look: "draw",
  });
  const isOfMembers = (row) => reel.places[spans.place[row]].members.length && !isWaiting(spans.state[row]);
  const [first, last] = lives.standing[life] ? ["starts", "ends"] : ["arrives", "leaves"];
  return [
    { time: lives.born[life], text: first, look: "gate" },
    ...rowsOfLife(draws, life).map(drawLine),
    ...rowsOfLife(spans, life).filter((row) => !isOfMembers(row)).map((row) => spanLine(reel, row, show)),
    ...(lives.ended[life] <= reel.end ? [{ time: lives.ended[life], text: last, look: "gate" }] : []),
  ].toSorted((a, b) => a.time - b.time);
}

function headline(reel, life, lines, show) {
  const { born, ended, standing } = reel.lives;
  const waited = `waits ${duration(lines.reduce((sum, line) => sum + (line.waited ?? 0), 0), show)} in all`;
  if (standing[life]) return ` is no customer: it keeps running, and ${waited}.`;
  if (ended[life] > reel.end) return ` is still there at the end, and ${waited}.`;
  return ` stays ${duration(ended[life] - born[life], show)}, and ${waited}.`;
}

export class Stories {
  constructor(clock) {
    Object.assign(this, { clock, element: byId("stories"), items: [] });
    this.tell();
  }

  tell() {
    const { followed, show } = this.clock;
    const invitation = "Click a customer on the map or in the Gantt chart, to see its waits and its random draws.";
    this.items = [];
    const parts = followed ? show.reels.map((reel, number) => this.story(reel, number)) : [];
    this.element.replaceChildren(...(followed ? parts : [html("p", { class: "quiet" }, invitation)]));
    byId("find").value = followed ? `${followed.kind} ${followed.number}` : "";
  }

  story(reel, number) {
    const { show, lives, time } = this.clock;
    const life = lives[number];
    const title = show.reels.length > 1 ? [html("h3", { class: `design d${number}` }, reel.label)] : [];
    if (life < 0) return html("div", {}, ...title, html("p", { class: "quiet" }, "It comes to no station here."));
    const lines = linesOf(reel, life, show);
    const passed = countUpTo(lines.map((line) => line.time), time);
    const first = Math.max(Math.min(passed - 10, lines.length - MOST_LINES), 0);
    const part = lines.length > MOST_LINES ? ` These are ${MOST_LINES} of its ${plainNumber(lines.length)} steps.` : "";
    const head = html("p", {}, html("strong", {}, reel.nameOf(life)), headline(reel, life, lines, show), part);
    const list = html("ol", {}, ...lines.slice(first, first + MOST_LINES).map((line) => this.item(line)));
    return html("div", { class: "story" }, ...title, head, list);
  }

  item({ time, text, look }) {
    const button = html("button", { title: "Go to this time" }, moment(time, this.clock.show));
    button.addEventListener("click", () => this.clock.goTo(time));
    const element = html("li", {}, button, html("i", { class: look }), html("span", {}, text));
    this.items.push({ time, element });
    return element;
  }

  show(change) {
    if (change === "follow") this.tell();
    for (const { time, element } of this.items) element.classList.toggle("ahead", time > this.clock.time);
  }
}
