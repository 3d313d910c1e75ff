"""Fit the weights by which curves are judged and risks are rated, and write python/cstrd/_rings/weights.json.

python training/weights.py [disc] [core]

Which curves are met depends on the weights, so it starts from a plain rule, and detects and fits by turns.
"""

import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

import core_lessons
import disc_lessons
import torch
from cstrd._rings import risks
from known_discs import FOLDS, WEIGHTS_WITHOUT, networks_without, on_all_cores
from lesson import Lesson
from torch.nn.functional import binary_cross_entropy_with_logits, logsigmoid

Weights = dict[str, Any]

WEIGHTS = Path(risks.__file__).with_name("weights.json")
# A curve is a boundary if the network gives it about even odds.
PLAIN_RULE: Weights = {"units": [{"odds": 0.15, "best_odds": 0.15, "bias": -0.1, "weight": 8}], "offset": 0}
HIDDEN, DECAY = 10, 4e-3
# These cues may only speak for a boundary, or only against one. Without that the fit learns the quirks of
# these discs, and does much worse on others.
FOR = "odds best_odds glimpse steadiness clearest swelling step narrower_side span room apart"
AGAINST = "wander narrowest neighbours_steadiness"
# A false ring is easier to delete than a missing one is to find.
LENIENCY = 0.3
# Near the pith, bands are as marked as boundaries and the labels are least sure, so a curve needs more.
# With this much, the real pines are counted too high as often as too low.
CAUTION = {"near_pith": -0.1, "weight": 5}
# Few discs are misdated, so the risks at a curve rest on few of its cues.
SIGNS = {
    "false_ring": "margin odds apart neighbours_odds glimpse last arc_share near_pith narrowest",
    "missing_ring": "margin glimpse best_odds unclaimed room span neighbours_odds last near_pith narrowest",
}
RISK_DECAY = 0.5
# Each round studies one in so many of the discs.
ROUNDS = 3, 2, 1
# A core shows so little of each ring that it has weights of its own.
SCHOOLS: dict[str, Any] = {"disc": disc_lessons, "core": core_lessons}


def fit_network(lessons: list[Lesson]) -> Weights:
    """Fit the log odds of a boundary as a sum of a few soft thresholds on the cues."""
    rows = [(*curve, lesson.weight) for lesson in lessons for curve in lesson.curves]
    names = sorted(rows[0][0])
    cues = torch.tensor([[row[0][name] for name in names] for row in rows])
    right, counts = torch.tensor([row[1:] for row in rows], dtype=torch.float32).T
    signs = torch.tensor([(name in FOR.split()) - (name in AGAINST.split()) for name in names])[:, None]
    centre, spread = cues.mean(0), cues.std(0).clip(min=0.05)
    inputs, drawn = (cues - centre) / spread, torch.repeat_interleave(counts.long())
    torch.manual_seed(0)
    start = 0.2 * torch.randn(len(names), HIDDEN), torch.randn(HIDDEN), torch.ones(HIDDEN) / 2, torch.zeros(1)
    of_cues, biases, of_units, offset = parameters = [one.requires_grad_() for one in start]
    optimiser, steps = torch.optim.Adam(parameters, 0.02), 5000
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1, 0, steps)
    for _ in range(steps):
        batch = drawn[torch.randint(len(drawn), (1024,))]
        sums = inputs[batch] @ of_cues + biases
        log_odds = sums * (1 + sums**2).rsqrt() @ of_units + offset
        decay = DECAY / 2 * (of_cues.square().sum() + 0.1 * of_units.square().sum())
        optimiser.zero_grad()
        (binary_cross_entropy_with_logits(log_odds, right[batch]) + decay).backward()
        optimiser.step()
        schedule.step()
        with torch.no_grad():
            of_cues[of_cues * signs < 0] = 0
            of_units.clamp_(min=0)
    plain = of_cues / spread[:, None]
    units = torch.vstack([plain, biases - centre @ plain, of_units]).T.tolist()
    return {
        "units": [*(rounded([*names, "bias", "weight"], unit) for unit in units if unit[-1] > 0.01), CAUTION],
        "offset": round(offset.item() + LENIENCY, 4),
    }


def rounded(names: list[str], values: list[float]) -> dict[str, float]:
    return {name: round(value, 4) for name, value in zip(names, values, strict=True) if abs(value) > 1e-4}


class Table(NamedTuple):
    """The places where one risk may come true."""

    names: list[str]
    signs: torch.Tensor
    answers: torch.Tensor
    discs: torch.Tensor
    weights: torch.Tensor
    """For signs of a common spread, so that all decay alike; and then the bias."""

    def plain(self) -> torch.Tensor:
        weights = self.weights[:-1] / self.signs.std(0).clip(min=0.05)
        return torch.cat([weights, self.weights[-1:] - 4 - self.signs.mean(0) @ weights])


def fit_risks(lessons: list[Lesson]) -> Weights:
    """Fit each risk to the places where it came true, and all together to which discs were dated right."""
    lessons, tables = [lesson for lesson in lessons if lesson.dated_right is not None], {}
    for risk in lessons[0].places:
        rows = [(*place, disc) for disc, lesson in enumerate(lessons) for place in lesson.places[risk]]
        names = SIGNS.get(risk, "").split() or sorted(rows[0][0])
        signs = torch.tensor([[row[0][name] for name in names] for row in rows])
        answers, discs = (torch.tensor([row[i] for row in rows]) for i in (1, 2))
        tables[risk] = Table(names, signs, answers, discs, torch.zeros(len(names) + 1, requires_grad=True))
    right = torch.tensor([float(bool(lesson.dated_right)) for lesson in lessons])
    otherwise = torch.tensor([lesson.otherwise_right for lesson in lessons]).clip(1e-3, 0.999).log()
    counts = torch.tensor([min(lesson.weight, 2.0) for lesson in lessons])
    optimiser = torch.optim.LBFGS(
        [table.weights for table in tables.values()], max_iter=500, line_search_fn="strong_wolfe"
    )

    def surprise() -> torch.Tensor:
        total, log_right = torch.zeros(()), otherwise
        for risk, table in tables.items():
            (_, signs, answers, discs, weights), known = table, ~table.answers.isnan()
            log_odds = signs @ table.plain()[:-1] + table.plain()[-1]
            # Mistakes come in clusters, so the places only guide what the whole discs settle.
            share = 1 if risk == "age" else 0.3 if risk == "unreliable" else 0.05
            total = total + share * binary_cross_entropy_with_logits(
                log_odds[known], answers[known], reduction="sum"
            )
            total = total + RISK_DECAY * weights[:-1].square().sum()
            if risk != "age":
                log_right = log_right.index_add(0, discs, logsigmoid(-log_odds))
        total = total - (counts * (right * log_right + (1 - right) * (-log_right.expm1()).log())).sum()
        optimiser.zero_grad()
        total.backward()
        return total

    optimiser.step(surprise)
    return {risk: rounded([*table.names, "bias"], table.plain().tolist()) for risk, table in tables.items()}


def study_with(case: tuple[str, Any, Weights]) -> Lesson | None:
    kind, recipe, weights = case
    risks.fitted()[kind] = weights
    # The weights must learn how far the networks can be trusted on a tree that is new to them.
    with networks_without(recipe.source):
        lesson: Lesson | None = SCHOOLS[kind].study(recipe)
    return lesson


def studied(kind: str, weights: Weights, every: int = 1) -> list[Lesson]:
    cases = [(kind, recipe, weights) for recipe in SCHOOLS[kind].recipes()[::every]]
    lessons = [one for one in on_all_cores(study_with, cases) if one]
    dated = [one.dated_right for one in lessons if one.dated_right is not None]
    print(f"  {sum(dated)} of {len(dated)} {kind}s dated right", flush=True)
    return lessons


def fit(kind: str) -> list[Weights]:
    """Return the weights from all the lessons, and then without each of the folds."""
    # Until the risks are fitted, none is seen.
    weights = PLAIN_RULE | {risk: {"bias": -9} for risk in risks.RISKS}
    latest: list[Lesson] = []
    for every in ROUNDS:
        # The curves that the round before got wrong still teach something.
        earlier, latest = latest, studied(kind, weights, every)
        weights |= fit_network(earlier + latest)
    # The risks rest on how close the verdicts are, so they are fitted last.
    final = studied(kind, weights)
    without = [fit_network(but(trees, earlier + latest)) | fit_risks(but(trees, final)) for trees in FOLDS]
    return [weights | fit_risks(final), *without]


def but(trees: tuple[str, ...], lessons: list[Lesson]) -> list[Lesson]:
    return [lesson for lesson in lessons if lesson.tree not in trees]


def store(weights: Weights, path: Path) -> None:
    path.write_text(json.dumps(weights).replace("}, ", "},\n").replace("], ", "],\n") + "\n")


def main(kinds: list[str]) -> None:
    for kind in kinds:
        shipped, *without = fit(kind)
        store(json.loads(WEIGHTS.read_bytes()) | {kind: shipped}, WEIGHTS)
        folds = json.loads(WEIGHTS_WITHOUT.read_bytes()) if WEIGHTS_WITHOUT.exists() else {}
        named = zip(map(" ".join, FOLDS), without, strict=True)
        store({trees: folds.get(trees, {}) | {kind: weights} for trees, weights in named}, WEIGHTS_WITHOUT)


if __name__ == "__main__":
    torch.set_num_threads(1)
    main(sys.argv[1:] or list(SCHOOLS))
