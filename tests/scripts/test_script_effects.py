"""What a script may not leave behind, and what cannot be taken."""

import builtins
import os
import random
import sys

import numpy as np
import pytest
import simpy

import simverdict as sv

RUN = "\nimport simpy\nenv = simpy.Environment()\nend = 0\nenv.run(1)\nend = env.now\n"


def world():
    patched = builtins.open, builtins.print, os.stat, os.mkdir, sys.stdout, sys.argv, simpy.Resource
    return (
        patched,
        random.random,
        random.getstate(),
        np.random.get_state()[1].tobytes(),
        [*sys.path],
        os.getcwd(),
    )


@pytest.mark.parametrize("ending", [RUN, "\n1 / 0"])
def test_everything_is_restored(script, write, ending):
    write("size = 1", "parts/own.py")
    text = "import os, random, sys, numpy\nrandom.seed(1); numpy.random.seed(1); random.random()\n"
    model, before = script(f"{text}sys.path.append('parts'); import own; os.chdir('parts'){ending}"), world()
    if ending == RUN:
        sv.simulate(model)
    else:
        with pytest.raises(sv.ModelError, match=r"(?s)line 4.*1 / 0"):
            sv.simulate(model)
    assert world() == before and "own" not in sys.modules


def test_files_go_to_a_scratch_folder_and_can_be_read_back(script, write, tmp_path):
    write("x\n1\n", "log.csv")
    model = script(f"""
import os, pathlib, pandas as pd
with open("log.csv", "a") as file:
    file.write("5\\n")
os.makedirs("out")
pd.read_csv("log.csv").to_csv("out/copy.csv")
pathlib.Path("log.csv").unlink()
{RUN}
total = int(pd.read_csv("out/copy.csv").x.sum())
""")
    assert list(sv.replicate(model, n=3, workers=1).samples["total"]) == [6, 6, 6]
    assert sorted(os.listdir(tmp_path)) == ["log.csv", "model.py"]
    assert (tmp_path / "log.csv").read_text() == "x\n1\n"


def test_prints_and_plots_are_silenced(script, capsys):
    from matplotlib import pyplot

    figures = pyplot.get_fignums()
    model = script(f"""
import sys, matplotlib.pyplot as plt, pandas as pd
{RUN}
print("hello"); sys.stdout.write("hello")
figure, axes = plt.subplots()
pd.Series([1, 2]).plot(ax=axes)
counts, _, _ = plt.hist([1, 1, 2], bins=2)
tallest = int(max(counts))
plt.show()
""")
    assert sv.replicate(model, n=2, workers=1)["tallest"].mean == 2
    assert "hello" not in capsys.readouterr().out and pyplot.get_fignums() == figures


def test_a_local_module_is_fresh_in_each_replication(script, write):
    write("seen = []", "book.py")
    model = script(f"import book{RUN}book.seen.append(1)\ncount = len(book.seen)")
    assert list(sv.replicate(model, n=3, workers=1).samples["count"]) == [1, 1, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("import simpy\nenv = simpy.Environment()", "never runs an environment"),
        ("import simpy\ndef main():\n    simpy.Environment().run(1)", "line 3 .* model.py:main"),
        (f"try:\n    n = input()\nexcept Exception:\n    pass{RUN}", r"Line 2 of model.py calls input\(\)"),
        (f"import sys\nn = sys.argv[1]{RUN}", "command line.*line 2 of model.py"),
        (
            f"import argparse\np = argparse.ArgumentParser()\np.add_argument('n')\np.parse_args(){RUN}",
            "line 4",
        ),
        ("import simpy.rt\nsimpy.rt.RealtimeEnvironment().run(9)", "Line 2 .* simpy.Environment"),
        ("print 'old'", "line 1, is not Python 3"),
    ],
)
def test_what_cannot_be_taken_is_refused_with_its_line(script, text, message):
    with pytest.raises(sv.Error, match=message):
        sv.replicate(script(text), n=2, workers=1)


def test_randomness_out_of_reach_is_named(script):
    model = script(f"import pandas as pd\n{RUN}pick = int(pd.Series(range(10**4)).sample(1).iloc[0])")
    assert any("line 8 of model.py" in warning for warning in sv.replicate(model, n=5, workers=1).warnings)
