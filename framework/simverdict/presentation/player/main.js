// Puts the player together: one clock, and the views that follow it.

import { Clock } from "./clock.js";
import { Controls } from "./controls.js";
import { byId } from "./elements.js";
import { Gantt, Zoom } from "./gantt.js";
import { naturalWidth } from "./layout.js";
import { ProcessMap } from "./map.js";
import { countUpTo, Reel } from "./reel.js";
import { Stories } from "./story.js";
import { Timeline } from "./timeline.js";
import { unpack } from "./unpacking.js";

const PANEL_EDGES = 30;

/** The time in which about one thing happens at the busiest place. Speeds and decimals go by it. */
function paceOf({ start, end, reels }) {
  const counts = reels.flatMap((reel) => [
    ...[...reel.arrows.values()].map((arrow) => countUpTo(arrow.times, end)),
    ...reel.places.map((place) => place.steps.time.length / 2),
    reel.spans.start.length / (2 * reel.places.length || 1),
  ]);
  return (end - start || 1) / counts.reduce((a, b) => Math.max(a, b), 20);
}

/** Maps go beside each other if they fit, and otherwise one under the other. */
function arrangeMaps(reels) {
  const fitting = Math.floor(byId("maps").clientWidth / (Math.max(...reels.map(naturalWidth)) + PANEL_EDGES));
  const rows = Math.ceil(reels.length / Math.max(fitting, 1));
  byId("maps").style.gridTemplateColumns = `repeat(${Math.ceil(reels.length / rows)}, minmax(0, 1fr))`;
}

function openPlayer(data) {
  const show = { ...data, reels: data.reels.map((reel) => new Reel(reel)) };
  show.pace = paceOf(show);
  const clock = new Clock(show);
  const zoom = new Zoom(clock);
  const maps = show.reels.map((_, number) => new ProcessMap(clock, number));
  const gantts = show.reels.map((_, number) => new Gantt(clock, zoom, number));
  byId("maps").append(...maps.map((map) => map.element));
  byId("gantts").append(...gantts.map((gantt) => gantt.element));
  const views = [new Controls(clock, zoom), new Timeline(clock), ...maps, ...gantts, new Stories(clock)];
  clock.listeners.push((change) => {
    if (change === "jump" || change === "tick") zoom.keepUp(change);
    for (const view of views) view.show(change);
  });
  let width = 0;
  const fit = () => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    arrangeMaps(show.reels);
    for (const view of views) view.resize?.();
    clock.tell("resize");
    document.body.dataset.ready = "";
  };
  addEventListener("resize", fit);
  fit();
}

openPlayer(await unpack(byId("show").textContent));
