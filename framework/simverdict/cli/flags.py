"""Flags that several commands have."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Model = Annotated[str, Argument(metavar="MODEL", help="A packaged name, or file.py[:function].")]
Set = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Set a parameter; repeatable.")]
Vary = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=A,B,C",
        help="Values to try, or LOW:HIGH, or every tuple of vector:LENGTH:LOW:HIGH, "
        "split:TOTAL:PARTS:LOW or order:A,B,C. Repeat it for a grid.",
    ),
]
Output = Annotated[str, Option(metavar="NAME", help="The output to estimate.")]
Precision = Annotated[float | None, Option(help="Go on until the interval is within this share of the mean.")]
Absolute = Annotated[bool, Option("--absolute", help="The precision is an amount, not a share.")]
N = Annotated[int | None, Option("-n", help="Replications.")]
Minimize = Annotated[str | None, Option(metavar="OUTPUT", help="The output to make small.")]
Maximize = Annotated[str | None, Option(metavar="OUTPUT", help="The output to make large.")]
Indifference = Annotated[float | None, Option(help="The smallest difference that matters.")]
Budget = Annotated[int | None, Option(help="The most replications, all stages included.")]
Crn = Annotated[bool, Option(help="Give every design the same random numbers.")]
SPACES = (
    "A range, a list A,B,C or a log scale log:LOW:HIGH; or for a tuple, vector:LENGTH:LOW:HIGH, "
    "split:TOTAL:PARTS, split:TOTAL:PARTS:LOW or order:A,B,C. Repeatable."
)
Over = Annotated[list[str], Option(metavar="NAME=LOW:HIGH", help=SPACES)]
Designs = Annotated[Path | None, Option(metavar="FILE", help="A table of designs, one a row.")]
Format = Annotated[
    list[str] | None,
    Option(metavar="NAME=VALUE", help="Settles a file: encoding, separator, decimal, sheet, dates or clock."),
]
Antithetic = Annotated[bool, Option("--antithetic", help="Run mirrored pairs of replications.")]
Controls = Annotated[bool, Option("--controls", help="Use every stream as a control variate.")]
Control = Annotated[list[str] | None, Option(metavar="STREAM", help="Use only this one; repeatable.")]
Sampling = Annotated[
    list[str] | None,
    Option(metavar="STREAM=DISTRIBUTION", help="Draw from, say, 'service=Exponential(mean=2)'."),
]
Little = Annotated[
    list[str] | None,
    Option(metavar="RESOURCE=RATE", help="A known rate of arrivals, or the stream of their gaps."),
]
