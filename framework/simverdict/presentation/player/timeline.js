// The slider, over a chart of how many are waiting in each design.

import { COLOURS, DESIGN_COLOURS, DESIGN_DASHES, drawAxis, penFor, shadeWarmUp, timeScale, traceSteps } from "./canvas.js";
import { byId, html } from "./elements.js";
import { duration, moment, plainNumber } from "./wording.js";

const [CHART_TOP, CHART_BOTTOM, CHART_HEIGHT] = [15, 62, 77];

export class Timeline {
  constructor(clock) {
    const { start, end, reels } = clock.show;
    Object.assign(this, { clock, slider: byId("slider"), element: byId("timeline") });
    Object.assign(this.slider, { min: start, max: end });
    this.slider.addEventListener("input", () => clock.goTo(this.slider.valueAsNumber));
    const names = reels.map((reel, number) => html("span", { class: `design d${number}` }, reel.label));
    if (reels.length > 1) byId("series").append(...names);
  }

  resize() {
    const { show } = this.clock;
    const width = this.element.clientWidth;
    const pen = penFor(this.element.querySelector("canvas"), width, CHART_HEIGHT);
    const scale = (this.scale = timeScale(show.start, show.end, 0, width));
    const most = Math.max(...show.reels.map(({ total }) => total.value.reduce((a, b) => Math.max(a, b))));
    const yOf = (count) => CHART_BOTTOM - ((CHART_BOTTOM - CHART_TOP) * count) / (most || 1);
    const shaded = shadeWarmUp(pen, scale, show, 0, CHART_BOTTOM);
    drawAxis(pen, scale, CHART_TOP, CHART_BOTTOM, CHART_HEIGHT - 2);
    show.reels.forEach((reel, number) => {
      traceSteps(pen, reel.total, scale, reel.end, yOf);
      Object.assign(pen, { fillStyle: `${DESIGN_COLOURS[number]}26`, strokeStyle: DESIGN_COLOURS[number], lineWidth: 1.3 });
      pen.setLineDash(DESIGN_DASHES[number]);
      pen.fill();
      pen.stroke();
    });
    const caption = `${show.reels[0].hasLines ? "waiting in all lines" : "processes running"}, at most ${plainNumber(most)}`;
    pen.fillStyle = COLOURS.quiet;
    if (shaded) pen.fillText("warm-up", 4, 11);
    pen.fillText(caption, width - pen.measureText(caption).width - 4, 11);
  }

  show() {
    const { time, show } = this.clock;
    this.slider.value = time;
    this.slider.setAttribute("aria-valuetext", `${moment(time, show)} of ${duration(show.end, show)}`);
    byId("playhead").style.transform = `translateX(${this.scale.x(time)}px)`;
  }
}
