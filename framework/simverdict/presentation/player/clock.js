// The one clock of all designs, and who is being followed.

import { countUpTo } from "./reel.js";

const LONGEST_FRAME = 0.1; // seconds, so that a tab that was hidden does not leap

export class Clock {
  constructor(show) {
    Object.assign(this, { show, time: show.start, speed: 1, isPlaying: false, listeners: [], frame: 0 });
    this.followed = null;
    this.lives = show.reels.map(() => -1);
  }

  tell(change) {
    for (const listener of this.listeners) listener(change);
  }

  /** Customers glide to their new places after a "tick", and are simply there after a "jump". */
  goTo(time, change = "jump") {
    if (Number.isNaN(time)) return;
    this.time = Math.min(Math.max(time, this.show.start), this.show.end);
    this.tell(change);
  }

  toggle() {
    this.isPlaying = !this.isPlaying;
    cancelAnimationFrame(this.frame);
    if (this.isPlaying && this.time >= this.show.end) this.goTo(this.show.start);
    if (this.isPlaying) this.playFrom(performance.now());
    this.tell("tick");
  }

  pause() {
    if (this.isPlaying) this.toggle();
  }

  playFrom(before) {
    this.frame = requestAnimationFrame((now) => {
      const seconds = Math.min(Math.max(now - before, 0) / 1000, LONGEST_FRAME);
      this.goTo(this.time + seconds * this.speed, "tick");
      if (this.time >= this.show.end) this.pause();
      else this.playFrom(now);
    });
  }

  /** To the next event in any design, or with -1 to the previous one. */
  step(direction) {
    const { times } = this.show;
    const passed = countUpTo(times, this.time);
    const previous = times[passed - (times[passed - 1] === this.time ? 2 : 1)] ?? -Infinity;
    this.pause();
    this.goTo(direction > 0 ? times[passed] : previous, "tick");
  }

  follow(identity) {
    this.followed = identity;
    this.lives = this.show.reels.map((reel) => (identity ? reel.find(identity) : -1));
    this.tell("follow");
  }
}
