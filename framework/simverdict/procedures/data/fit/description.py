"""The page of `fit`."""

from simverdict.experiments.experiment import versions
from simverdict.presentation.page import Page, Table
from simverdict.procedures.data.fit.analysis import Findings
from simverdict.procedures.data.fit.caveats import caveats
from simverdict.procedures.data.fit.charts import charts
from simverdict.procedures.data.fit.question import Question
from simverdict.procedures.data.fit.screening import Screened
from simverdict.randomness.distribution import Distribution, FromScipy
from simverdict.randomness.mixture import Mixture
from simverdict.stats.estimate import figure

METHOD = (
    "Families are fitted by maximum likelihood, and ranked by the Bayesian information criterion, with a "
    "handicap for hard bounds on few values; within 2 of the best is as good. The p-value is of the "
    "Kolmogorov–Smirnov distance on at most 1,000 values, by a bootstrap that refits the parameters."
)
CENSORING = (
    " A censored value counts by the chance of lasting that long. The distance is from the Kaplan–Meier "
    "curve, and the bootstrap censors too."
)


def describe(question: Question, findings: Findings) -> Page:
    return Page(
        _title(findings.data),
        _conclusion(findings),
        _tables(question, findings),
        charts(findings, question.axis),
        caveats(question, findings),
        METHOD + (CENSORING if findings.data.censored.any() else ""),
        {"procedure": "fit", "settings": question.arguments, "versions": versions()},
        _command(question),
        understood=question.understood,
    )


def code_of(distribution: Distribution) -> str:
    if isinstance(distribution, Mixture):
        parts = ", ".join(map(code_of, distribution.keywords["parts"]))
        return f"sv.Mixture(parts=[{parts}], weights={distribution.keywords['weights']})"
    return repr(distribution) if isinstance(distribution, FromScipy) else f"sv.{distribution!r}"


def _title(data: Screened) -> str:
    values = data.with_zeros
    if data.censored.any():  # their plain mean would be too low
        return f"Fit to {len(values):,} values, of which {data.censored.sum():,} are censored"
    mean, deviation = figure(values.mean()), figure(values.std(ddof=1))
    return f"Fit to {len(values):,} values, with mean {mean} and standard deviation {deviation}"


def _conclusion(findings: Findings) -> str:
    best, data = findings.best, findings.data
    code = code_of(best.distribution)
    if findings.rejected:
        mend = "" if data.censored.any() else " Use the data themselves: sv.Empirical(data=values)"
        return f"No family fits well; the closest is {code}.{mend}"
    name = best.fitted.family.name
    subject = f"a {name}" if findings.mixed else f"the {name} family"
    if data.zeros:
        opening = f"A share of {data.zero_share:.0%} is exactly 0. For the rest, {subject}"
    else:
        opening = subject.capitalize()
    verdict = f"{opening} fits best, and its fit is not rejected (p = {best.p_value:.2f})."
    if findings.gaps:
        return f"{verdict} But its {findings.gaps[0].measure} is far from the data's. It is {code}"
    return f"{verdict} Paste: {code}"


def _tables(question: Question, findings: Findings) -> list[Table]:
    rows = [
        {
            "family": candidate.family,
            "bic_above_best": candidate.bic_above_best,
            "ks": candidate.distance,
            "p": candidate.p_value,
            "code": code_of(candidate.distribution),
        }
        for candidate in findings.candidates
    ]
    return [Table("Families, best first", rows)]


def _command(question: Question) -> str:
    keywords = dict(question.arguments)
    data = keywords.pop("data")
    given = [f"{name}={value!r}" for name, value in keywords.items() if value is not None]
    if "censored" not in keywords and question.censored.any():
        given.append("censored=flags")
    return f"sv.fit({', '.join(['values' if data is None else repr(data), *given])})"
