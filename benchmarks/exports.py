"""The real vidigi and pm4py each read an export and draw it.

    python benchmarks/exports.py OTHER_PYTHON FOLDER

OTHER_PYTHON has vidigi and pm4py, and Graphviz's `dot` is on the PATH. pm4py is copyleft, so it is installed
apart. That Python runs this file again, on the exports alone, and leaves its pictures in FOLDER.
"""

import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd

STAFF = {"clerk": 1, "nurse": 2, "doctor": 2}
LENGTH, FRAME = 240, 10


def surgery(sim):
    """With reneging, stops, preemption, a pool and a team."""
    import simverdict as sv

    gap, work = (sim.stream(name, sv.Exponential(mean=mean)) for name, mean in [("gap", 3), ("work", 1)])
    chance = sim.stream("chance", sv.Uniform(low=0, high=1))
    clerk = sim.resource("clerk", STAFF["clerk"], downtime=sv.Downtime(after=50, lasts=10))
    nurse = sim.resource("nurse", STAFF["nurse"])
    doctor = sim.resource("doctor", STAFF["doctor"], preemptive=True)
    triage, theatre = sim.pool("triage", [nurse, doctor]), sim.team("theatre", [nurse, doctor])

    def patient(need):
        if need < 0.1:
            yield doctor.use(15 * work(), priority=-1)
            yield clerk.use(work())
        elif (yield clerk.use(2.5 * work(), patience=8)):
            yield triage.use(9 * work())
            if need > 0.75:
                yield theatre.use(12 * work())

    def door():
        while True:
            yield sim.env.timeout(gap())
            sim.env.process(patient(chance()))

    sim.env.process(door())


def export(folder):
    import simverdict as sv

    run = sv.simulate(sv.model(time_unit="min", length=LENGTH)(surgery), trace=True)
    run.event_log("vidigi").to_csv(folder / "vidigi.csv", index=False)
    run.event_log("pm4py", start="2026-03-02 08:00").to_csv(folder / "pm4py.csv", index=False)
    (folder / "perfetto.json").write_text(json.dumps(run.event_log("perfetto")))
    (folder / "outputs.json").write_text(json.dumps(run.outputs))


def draw_with_vidigi(folder):
    from vidigi.animation import animate_activity_log

    log = pd.read_csv(folder / "vidigi.csv")
    events = ["clerk_wait", "clerk_pause", "clerk_start", "triage_wait", "theatre_wait", "nurse_start"]
    events += ["doctor_wait", "doctor_start", "depart"]
    places = pd.DataFrame({"event": events, "label": events, "x": 250, "y": range(500, 50, -50)})
    places["resource"] = [name.removesuffix("_start") if "_start" in name else None for name in events]
    figure = animate_activity_log(
        log,
        places,
        SimpleNamespace(**STAFF),
        every_x_time_units=FRAME,
        limit_duration=LENGTH,
        custom_entity_icon_list=["●"],  # its own icons need a font of emoji
    )
    figure.write_html(folder / "vidigi.html", auto_play=False)
    frames = len(figure.frames)
    for trace, shown in zip(figure.data, figure.frames[-2].data, strict=False):
        trace.update(shown)
    figure.frames, figure.layout.sliders, figure.layout.updatemenus = [], [], []
    figure.write_html(folder / "vidigi_still.html")
    print(f"vidigi animated {log['entity_id'].nunique()} patients in {frames} frames.")


def draw_with_pm4py(folder):
    import pm4py

    log = pd.read_csv(folder / "pm4py.csv", parse_dates=["time:timestamp"])
    arrows, first, last = pm4py.discover_dfg(log[log["lifecycle:transition"] == "start"])
    pm4py.save_vis_dfg(arrows, first, last, str(folder / "pm4py.png"))
    outputs = json.loads((folder / "outputs.json").read_text())
    assert arrows["clerk", "triage"] == outputs["triage.served"]
    assert arrows["triage", "theatre"] == outputs["theatre.served"]
    print(f"pm4py found {dict(arrows)}, which are the numbers served.")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    python, folder = sys.argv[1], Path(sys.argv[2])
    if python == "--draw":
        draw_with_vidigi(folder)
        draw_with_pm4py(folder)
    else:
        folder.mkdir(parents=True, exist_ok=True)
        export(folder)
        # Isolated, so that no file beside this one hides a module of theirs.
        subprocess.run([python, "-I", __file__, "--draw", folder], check=True)
