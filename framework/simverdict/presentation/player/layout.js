// Where the cards and arrows of a map go. Columns that do not fit go on in another band, as text does.

import { ENTRANCE, EXIT } from "./reel.js";

export const CARD_WIDTH = 172;
const GATE = { width: 58, height: 44 };
const [GUTTER, MARGIN, ROW_GAP, LANE, MOST_LANES, MOST_IN_COLUMN, CORNER] = [50, 22, 14, 13, 7, 6, 9];

/** Lists of boxes, from the entrance to the exit. Members come under their pool or team. */
function columnsOfBoxes(reel, heightOf) {
  const arrows = [...reel.arrows.values()];
  const linked = new Set(arrows.flatMap((arrow) => [arrow.source, arrow.target]));
  const gate = (id) => (linked.has(id) ? [[{ id, ...GATE }]] : []);
  const box = (id) => ({ id, width: CARD_WIDTH, height: heightOf(reel.places[id]) });
  const [columns, placed] = [[], new Set()];
  reel.places.forEach((place, id) => {
    if (!linked.has(id)) return;
    const members = place.members.filter((member) => !linked.has(member) && !placed.has(member));
    for (const each of [id, ...members]) placed.add(each);
    (columns[place.column] ??= []).push(...[id, ...members].map(box));
  });
  const apart = [...reel.places.keys()].filter((id) => !placed.has(id)).map(box);
  return { flow: [...gate(ENTRANCE), ...columns.flatMap(split), ...gate(EXIT)], apart: apart.map((b) => [b]) };
}

function split(column) {
  const size = Math.ceil(column.length / Math.ceil(column.length / MOST_IN_COLUMN));
  return Array.from({ length: Math.ceil(column.length / size) }, (_, k) => column.slice(k * size, (k + 1) * size));
}

function bandsOf(columns, width, gutter) {
  const bands = [];
  let x = Infinity;
  for (const column of columns) {
    if (x + column[0].width + MARGIN > width) {
      bands.push({ columns: [], above: 0, below: 0 });
      x = MARGIN;
    }
    const band = bands.at(-1);
    for (const box of column) Object.assign(box, { x, band, order: band.columns.length });
    band.columns.push(column);
    x += column[0].width + gutter;
  }
  return bands;
}

const stackHeight = (column) => column.reduce((sum, box) => sum + box.height + ROW_GAP, -ROW_GAP);

function stack(bands) {
  let y = 4;
  for (const band of bands) {
    band.top = y + LANE * Math.min(band.above, MOST_LANES) + 6;
    band.bottom = band.top + Math.max(...band.columns.map(stackHeight));
    for (const column of band.columns) {
      let top = (band.top + band.bottom - stackHeight(column)) / 2;
      for (const box of column) [box.y, top] = [top, top + box.height + ROW_GAP];
    }
    y = band.bottom + LANE * Math.min(band.below, MOST_LANES) + 10;
  }
  return y;
}

/** An arrow to the next column needs no lane. One that skips goes above, and one that goes back below. */
function route(arrow, boxes, bands) {
  const [from, to] = [boxes.get(arrow.source), boxes.get(arrow.target)];
  const bandsOn = bands.indexOf(to.band) - bands.indexOf(from.band);
  const isLoop = bandsOn < 0 || (bandsOn === 0 && to.order <= from.order);
  const found = { arrow, from, to, isLoop };
  if (bandsOn === 0 && to.order === from.order + 1) return found;
  if (bandsOn === 0 && !isLoop) return { ...found, above: from.band.above++ % MOST_LANES };
  found.below = from.band.below++ % MOST_LANES;
  if (bandsOn > 1 || bandsOn < 0) found.above = to.band.above++ % MOST_LANES;
  return found;
}

function rounded(points) {
  const toward = ([x, y], [u, v]) => {
    const share = Math.min(CORNER / (Math.hypot(u - x, v - y) || 1), 0.5);
    return [x + (u - x) * share, y + (v - y) * share];
  };
  const corners = points.slice(1, -1).map((p, k) => `L${toward(p, points[k])}Q${p} ${toward(p, points[k + 2])}`);
  return `M${points[0]}${corners.join("")}L${points.at(-1)}`;
}

function drawn({ arrow, from, to, isLoop, above, below }) {
  const offset = (box) => Math.min(box.height / 4, 16) * (below === undefined ? -(above !== undefined) : +isLoop);
  const start = [from.x + from.width, from.y + from.height / 2 + offset(from)];
  const end = [to.x - 2, to.y + to.height / 2 + offset(to)];
  if (above === undefined && below === undefined) {
    const middle = (start[0] + end[0]) / 2 - 3;
    const path = `M${start}C${middle},${start[1]} ${middle},${end[1]} ${end[0] - 7},${end[1]}L${end}`;
    return { arrow, isLoop, path, label: [middle, (start[1] + end[1]) / 2 - 6] };
  }
  const shift = 1.5 * (below ?? above);
  const [out, into] = [start[0] + 10 + shift, Math.max(end[0] - 14 - shift, 3)];
  const [low, high] = [from.band.bottom + LANE * (below + 1), to.band.top - LANE * (above + 1) + 3];
  const [first, last] = [below === undefined ? high : low, above === undefined ? low : high];
  const margin = first === last ? [] : [[3 + shift / 2, first], [3 + shift / 2, last]];
  const path = rounded([start, [out, start[1]], [out, first], ...margin, [into, last], [into, end[1]], end]);
  return { arrow, isLoop, path, label: [out + (below === undefined ? 26 : -26), first + 4] };
}

/** The width at which nothing wraps. */
export function naturalWidth(reel) {
  const { flow, apart } = columnsOfBoxes(reel, () => 0);
  const widthOf = (columns) => columns.reduce((sum, [box]) => sum + box.width + GUTTER, 2 * MARGIN - GUTTER);
  return Math.max(widthOf(flow), widthOf(apart.slice(0, 2)));
}

export function layOut(reel, width, heightOf) {
  const { flow, apart } = columnsOfBoxes(reel, heightOf);
  const bands = [...bandsOf(flow, width, GUTTER), ...bandsOf(apart, width, ROW_GAP)];
  const boxes = new Map([...flow, ...apart].flat().map((box) => [box.id, box]));
  const reach = ({ source, target }) => Math.abs(boxes.get(source).x - boxes.get(target).x);
  const routes = [...reel.arrows.values()].toSorted((a, b) => reach(a) - reach(b)).map((a) => route(a, boxes, bands));
  const height = stack(bands);
  const right = Math.max(CARD_WIDTH, ...[...boxes.values()].map((box) => box.x + box.width));
  return { boxes, arrows: routes.map(drawn), width: right + MARGIN, height };
}
