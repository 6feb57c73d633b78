"""The page of `read_log`."""

import math

import numpy as np

from simverdict.errors import listing
from simverdict.experiments.experiment import versions
from simverdict.experiments.wording import counted
from simverdict.presentation.page import Page, Row, Table
from simverdict.procedures.data.read_log.analysis import Findings
from simverdict.procedures.data.read_log.charts import WEEKDAYS, charts, duration_chart
from simverdict.procedures.data.read_log.fits import MOST_FITTED, Fitted
from simverdict.procedures.data.read_log.question import Question
from simverdict.stats.estimate import figure

METHOD = (
    "A case arrives at its earliest time in the log. A duration runs from start to end, less any time "
    "suspended. The routing counts which activity starts next within a case."
)
FITTING = f"Durations are fitted as by sv.fit, with every outlier kept, on at most {MOST_FITTED:,} values."
MOST_NEXT, MOST_PICTURED = 3, 60  # activities
DAYS_TO_COMPARE = 14  # so that each weekday comes twice


def describe(
    question: Question, findings: Findings, fits: dict[str, Fitted], understood: str, warnings: list[str]
) -> Page:
    shaped = [name for name, fit in fits.items() if fit.distribution and np.ptp(fit.values)]
    frequent = set(sorted(shaped, key=lambda name: -len(findings.durations[name]))[:MOST_PICTURED])
    activities = _activities(question, findings, fits)
    return Page(
        f"A log of {counted(findings.cases, 'case')} and {counted(len(findings.names), 'activity')}",
        f"{_of_arrivals(findings)} {_of_fits(fits)}",
        [*_without_code_and_code(activities), _arrivals(findings), _routing(findings)],
        charts(findings),
        warnings,
        METHOD,
        {"procedure": "read_log", "settings": question.arguments, "versions": versions()},
        _command(question),
        [_part(name, fit, question.unit) for name, fit in fits.items() if name in frequent],
        data=[activities],
        understood=understood,
    )


def _of_arrivals(findings: Findings) -> str:
    peak = int(np.argmax(findings.by_hour))
    if findings.weekly:
        rhythm = "The weekdays differ, so the arrivals repeat weekly, from Monday 00:00."
    elif findings.days < DAYS_TO_COMPARE:
        rhythm = "That is too short to tell weekdays apart, so the arrivals repeat daily, from 00:00."
    else:
        rhythm = "The weekdays do not clearly differ, so the arrivals repeat daily, from 00:00."
    return (
        f"Over {counted(findings.days, 'day')}, {figure(findings.by_hour.sum())} cases arrive a day, "
        f"most in the hour from {peak:02}:00. {rhythm}"
    )


def _of_fits(fits: dict[str, Fitted]) -> str:
    if not fits:
        return "There are no durations."
    doubted = [repr(name) for name, fit in fits.items() if fit.doubt]
    caveat = f" Mind the caveat on the fit to {listing(doubted, MOST_NEXT)}." if doubted else ""
    good = sum(fit.rejected is False for fit in fits.values())
    if good == len(fits):
        return f"No fit to the durations is rejected.{caveat}"
    return (
        f"The durations of {good:,} of {counted(len(fits), 'activity')} have a fit that is not rejected. "
        f"For the others, use the values themselves, as sv.Empirical(data=log.durations[activity]).{caveat}"
    )


def _activities(question: Question, findings: Findings, fits: dict[str, Fitted]) -> Table:
    rows: list[Row] = []
    for name, visits in zip(findings.names, findings.visits, strict=True):
        row: Row = {"activity": name, "visits": int(visits)}
        if fits:
            values, fit = findings.durations.get(name, np.array([math.nan])), fits.get(name)
            row |= {"mean": float(values.mean()), "median": float(np.median(values))}
            row["family"] = fit.family if fit else "no durations"
            if fit and fit.distribution:
                row |= {"rejected": fit.rejected, "code": fit.code}
            if fit and fit.doubt:
                row["caveat"] = fit.doubt
        rows.append(row)
    return Table(f"Activities, with their durations in {question.unit}" if fits else "Activities", rows)


def _without_code_and_code(activities: Table) -> tuple[Table, Table]:
    """As one table they would be too wide to read."""
    figures = [{name: cell for name, cell in row.items() if name != "code"} for row in activities.rows]
    code = [{"activity": row["activity"], "code": row["code"]} for row in activities.rows if "code" in row]
    return Table(activities.title, figures), Table("The best fits", code)


def _arrivals(findings: Findings) -> Table:
    seen = np.isfinite(findings.by_weekday).any(axis=1)
    totals = np.where(seen, np.nansum(findings.by_weekday, axis=1), math.nan)
    return Table("Cases a day", [dict(zip(WEEKDAYS, totals.tolist(), strict=True))])


def _routing(findings: Findings) -> Table:
    rows = []
    for source, shares in zip(findings.sources, findings.shares, strict=True):
        ranked = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
        named = [f"{findings.targets[place]} {_percent(shares[place])}" for place in ranked[:MOST_NEXT]]
        if len(rest := ranked[MOST_NEXT:]):
            named.append(f"{counted(len(rest), 'other')} {_percent(shares[rest].sum())}")
        rows.append({"from": source, "to": ", ".join(named)})
    return Table("Routing", rows)


def _percent(share: float) -> str:
    return f"{100 * share:.1g}%" if share < 0.01 else f"{100 * share:.3g}%"


def _part(name: str, fit: Fitted, unit: str) -> Page:
    if fit.rejected:
        conclusion = f"No family fits well; the closest is {fit.code}."
    elif fit.doubt:
        conclusion = f"The best fit is {fit.family}, but {fit.doubt}. It is {fit.code}"
    else:
        conclusion = f"The best fit is {fit.family}, and is not rejected. Paste: {fit.code}"
    return Page(
        name, conclusion, [Table("", [])], [duration_chart(name, fit, unit)], fit.caveats, method=FITTING
    )


def _command(question: Question) -> str:
    keywords = dict(question.arguments)
    data = keywords.pop("data")
    given = [f"{name}={value!r}" for name, value in keywords.items() if value is not None]
    return f"sv.read_log({', '.join(['frame' if data is None else repr(data), *given])})"
