"""What gets better and what gets worse."""

from simverdict.errors import listing
from simverdict.experiments import wording
from simverdict.experiments.experiment import Experiment
from simverdict.procedures.choosing.compare.scorecard.analysis import BETTER, HIGHER, LOWER, WORSE, Card

MOST_IN_FULL = 4
MANY_PAIRS = 3  # for each change shown, from which a baseline is worth naming


def leading(card: Card) -> list[str]:
    """The outputs to tell in full: those that clearly change, and first those known to be better or worse."""
    changed = _changed(card)
    if len(changed) <= MOST_IN_FULL:
        return changed
    return sorted(changed, key=lambda output: not card.scores[output].aim)[:MOST_IN_FULL]


def conclusion(lab: Experiment, card: Card) -> str:
    lacking = [output for output, score in card.scores.items() if not score.changes]
    if len(lacking) == len(card.scores):
        return f"No output was observed often enough both in {card.baseline} and in another design."
    uncompared = f" Not observed often enough on both sides to compare: {listing(lacking, 3)}."
    return _findings(lab, card) + (uncompared if lacking else "") + _advice(card)


def _advice(card: Card) -> str:
    pairs = len(next(iter(card.scores.values())).estimator.question.pairs)
    if pairs < MANY_PAIRS * len(card.others) or len(_changed(card)) == len(card.scores):
        return ""
    return f" The intervals hold for all {pairs:,} pairs of designs; naming a baseline shortens them."


def _findings(lab: Experiment, card: Card) -> str:
    changed, told = _changed(card), leading(card)
    if not changed:
        return (
            f"At {lab.level} confidence, no output clearly differs from that of {card.baseline}. If a change "
            "within the intervals matters, raise n or name fewer outputs."
        )
    alike: dict[str, list[str]] = {}
    for output in told:
        alike.setdefault(_in_full(lab, card, output), []).append(_subject(card, output))
    clauses = "; ".join(f"{_are(subjects)} {found}" for found, subjects in alike.items())
    sentences = [f"With {lab.level} confidence in all of this together, against {card.baseline}: {clauses}."]
    sentences += _in_brief(card, [output for output in changed if output not in told])
    compared = [output for output, score in card.scores.items() if score.changes]
    if unclear := [output for output in compared if output not in changed]:
        sentences.append(f"There is no clear change in {listing(unclear, 3)}.")
    if not any(card.scores[output].aim for output in changed):
        sentences.append("To be told which is better, name outputs to minimize or maximize.")
    return " ".join(sentences)


def _changed(card: Card) -> list[str]:
    return [output for output, score in card.scores.items() if any(map(score.direction, score.changes))]


def _in_full(lab: Experiment, card: Card, output: str) -> str:
    score, parts = card.scores[output], []
    for direction, word in ((-1, LOWER), (1, HIGHER)):
        labels = [label for label in score.changes if score.direction(label) == direction]
        if not labels:
            continue
        verdict = f"{score.verdict(labels[0])} ({word})" if score.aim else word
        part = f"{verdict} in {_designs(card, labels)}"
        if len(labels) == 1:
            change = score.changes[labels[0]]
            size, unit = change if direction > 0 else -change, lab.unit(output)
            is_fixed = size.half_width <= 1e-9 * size.mean
            part += f", by {f'{size.mean:.6g} {unit}'.strip() if is_fixed else wording.amount(size, unit)}"
        parts.append(part)
    return ", but ".join(parts)


def _subject(card: Card, output: str) -> str:
    is_pooled = any(column.pooled for column in card.scores[output].estimator.columns.values())
    return f"{output} over all observations" if is_pooled else output


def _are(subjects: list[str]) -> str:
    *first, last = subjects
    return f"{listing(first)} and {last} are" if first else f"{last} is"


def _designs(card: Card, labels: list[str]) -> str:
    if len(labels) == len(card.others) > 1:
        return "all the other designs"
    if len(labels) > 3 or (len(labels) > 1 and any("," in label for label in labels)):
        return f"{len(labels)} of the {len(card.others)} other designs"
    return listing(labels)


def _in_brief(card: Card, outputs: list[str]) -> list[str]:
    verdicts = {
        output: set(map(card.scores[output].verdict, card.scores[output].changes)) for output in outputs
    }
    where = " in some design" if len(card.others) > 1 else ""
    groups = {
        "better": [output for output in outputs if BETTER in verdicts[output]],
        "worse": [output for output in outputs if WORSE in verdicts[output]],
        "changed": [output for output in outputs if not card.scores[output].aim],
    }
    return [f"Also {word}{where}: {listing(names, 3)}." for word, names in groups.items() if names]
