"""Plain scripts as models: speed, overhead, memory and common random numbers."""

import tempfile
from pathlib import Path

import simverdict as sv
from memory import by_tenths
from reporting import run_parts
from simverdict.modeling.run import Window, replication
from simverdict.randomness.streams import Key
from speed import typical

JOB_SHOP = Path(__file__).with_name("plain_job_shop.py")
WALK_IN = Path(__file__).parents[1] / "tests" / "scripts" / "walkin.py"


def speed() -> None:
    """A call of `simulate` also checks the run and describes it, which a study does only once."""
    code, shop = compile(JOB_SHOP.read_text(), str(JOB_SHOP), "exec"), sv.script(JOB_SHOP)
    rivals = {
        "plain": lambda: exec(code, {}),
        "A replication": lambda: replication(shop(), Window(), Key()),
        "A whole call of simulate": lambda: sv.simulate(shop),
    }
    seconds = typical(rivals, 25)
    for name in list(rivals)[1:]:
        print(f"{name}, of the job shop as a script: {seconds['plain'] / seconds[name]:.2f}× plain SimPy")


def overhead() -> None:
    """Of a day so short that next to nothing happens, so all of its time is counted as overhead."""
    design = sv.script(WALK_IN)(DAY=60)
    seconds = typical({"": lambda: sv.replicate(design, n=500, workers=1, seed=1)}, 3)[""]
    print(f"A replication of a small script takes {seconds / 500 * 1000:.2f} ms in all")


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        extras = (
            "import logging\nlogging.getLogger('x').addHandler(logging.StreamHandler())\nclass Own: pass\n"
        )
        (path := Path(folder, "more.py")).write_text(
            f"{extras}{WALK_IN.read_text()}open('out', 'w').close()\n"
        )
        design = sv.script(path)(DAY=120)
        by_tenths("10,000 replications", lambda: sv.replicate(design, n=1000, workers=1))


def common() -> None:
    walkin = sv.script(WALK_IN)
    for name, values in (("NURSES", [2, 3]), ("CLERKS", [1, 2])):
        gain = sv.compare(walkin.grid(**{name: values}), "stays", n=1000).variance_reduction
        print(f"{name} {values}: common random numbers cut the variance {gain:.1f} times")


if __name__ == "__main__":
    run_parts(speed, overhead, memory, common)
