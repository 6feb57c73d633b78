// One design's run, and what is true in it at a time. Whatever happens at that very time has happened.

export const ENTRANCE = -1;
export const EXIT = -2;
const BLOCK = 64;

export const isWaiting = (state) => state === "wait" || state === "get" || state === "put";

/** How many of the sorted values are at most the limit. */
export function countUpTo(sorted, limit) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const valueAt = (steps, time) => steps.value[Math.max(countUpTo(steps.time, time) - 1, 0)];

const ascending = (values) => Float64Array.from(values).toSorted();

/** Finds the rows that overlap a stretch, in a table sorted by start. It skips blocks that ended earlier. */
function overlapFinder({ start, end }) {
  const latest = new Float64Array(Math.ceil(start.length / BLOCK)).fill(-Infinity);
  end.forEach((time, row) => {
    const block = Math.floor(row / BLOCK);
    latest[block] = Math.max(latest[block], time);
  });
  return (from, to) => {
    const [rows, begun] = [[], countUpTo(start, to)];
    for (let first = 0; first < begun; first += BLOCK) {
      if (latest[first / BLOCK] <= from) continue;
      for (let row = first; row < Math.min(first + BLOCK, begun); row++) if (end[row] > from) rows.push(row);
    }
    return rows;
  };
}

/** A count over time, from the times at which it rises and falls. */
function counted(rises, falls) {
  const [up, down, steps] = [ascending(rises), ascending(falls), { time: [-Infinity], value: [0] }];
  for (let i = 0, j = 0; i < up.length || down[j] < Infinity; ) {
    const time = Math.min(up[i] ?? Infinity, down[j] ?? Infinity);
    while (up[i] === time) i++;
    while (down[j] === time) j++;
    steps.time.push(time);
    steps.value.push(i - j);
  }
  return steps;
}

export class Reel {
  constructor(data) {
    Object.assign(this, data);
    this.spansDuring = overlapFinder(this.spans);
    this.hopsDuring = overlapFinder(this.hops);
    this.arrows = this.findArrows();
    this.countLines();
  }

  findArrows() {
    const { source, target, start, end } = this.hops;
    const arrows = new Map();
    source.forEach((from, row) => {
      const key = `${from} ${target[row]}`;
      if (!arrows.has(key)) arrows.set(key, { source: from, target: target[row], times: [] });
      arrows.get(key).times.push(from === ENTRANCE ? start[row] : end[row]);
    });
    for (const arrow of arrows.values()) arrow.times = ascending(arrow.times);
    return arrows;
  }

  /** Each line's length over time, and the total for the slider: of all in lines, or else of all at work. */
  countLines() {
    const { spans } = this;
    const countOf = (rows) => counted(rows.map((row) => spans.start[row]), rows.map((row) => spans.end[row]));
    const waits = this.places.map(() => []);
    spans.state.forEach((state, row) => isWaiting(state) && waits[spans.place[row]].push(row));
    this.places.forEach((place, number) => {
      const endedBy = (ending) => waits[number].filter((row) => spans.ending[row] === ending);
      place.line = countOf(waits[number]);
      place.hasWaits = waits[number].some((row) => spans.end[row] > spans.start[row]);
      place.gaveUp = ascending(endedBy("renege").map((row) => spans.end[row]));
      place.preempted = [];
      place.highest = place.steps.value.reduce((a, b) => Math.max(a, b), 0);
    });
    spans.ending.forEach((ending, row) => {
      if (ending === "preempt") this.places[spans.place[row]].preempted.push(spans.end[row]);
    });
    for (const place of this.places) place.preempted = ascending(place.preempted);
    this.hasLines = this.places.some((place) => place.kind !== "process" && place.kind !== "level");
    this.total = countOf(this.hasLines ? waits.flat() : [...spans.state.keys()]);
  }

  /** For each place, its spans by state, with the line in order of service; and the hops under way. */
  at(time) {
    const { spans } = this;
    const now = Math.min(time, this.end);
    const places = this.places.map(() => ({ line: [], work: [], paused: [], down: [], off: [] }));
    for (const row of this.spansDuring(now, now)) {
      places[spans.place[row]][isWaiting(spans.state[row]) ? "line" : spans.state[row]].push(row);
    }
    for (const { line } of places) line.sort((a, b) => spans.priority[a] - spans.priority[b]);
    return { time: now, places, hops: this.hopsDuring(now, now) };
  }

  nameOf(life) {
    return life < 0 ? "a repair or other work of no process" : `${this.lives.kind[life]} ${this.lives.number[life]}`;
  }

  /** The same customer in this design: by name, or if its function differs here, by number and arrival. */
  find({ kind, number, born }) {
    const { lives } = this;
    const named = lives.number.findIndex((n, life) => n === number && lives.kind[life] === kind);
    if (named >= 0 || lives.kind.includes(kind)) return named;
    return lives.number.findIndex((n, life) => n === number && lives.born[life] === born);
  }

  identity(life) {
    return { kind: this.lives.kind[life], number: this.lives.number[life], born: this.lives.born[life] };
  }
}
