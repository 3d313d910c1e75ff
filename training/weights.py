"""Fit the weights by which curves are judged and risks are rated, and write python/cstrd/_rings/weights.json.

python training/weights.py

Which curves are met depends on the weights, so it starts from a plain rule, and detects and fits by turns.
"""

import json
from pathlib import Path
from typing import Any

import torch
from cstrd._rings import risks
from known_discs import WEIGHTS_WITHOUT, on_all_cores
from lessons import Lesson, Recipe, recipes, study
from torch.nn.functional import binary_cross_entropy_with_logits, logsigmoid

Weights = dict[str, Any]

WEIGHTS = Path(risks.__file__).with_name("weights.json")
# A curve is a boundary if, where it is clearest, it is about half as marked as its neighbours.
PLAIN_RULE: Weights = {"units": [{"clearest": 2, "steadiness": 2, "bias": -2.2, "weight": 6}], "offset": 0}
HIDDEN, DECAY = 20, 6e-5
# These cues may only speak for a boundary, or only against one. Without that the fit learns the quirks of
# these discs, and does much worse on others.
FOR = """rise band best_half step_all_round steadiness step_steadiness clearest step_at_best fall_at_best
next_fall_at_best swelling step fall next_fall likeness narrower_side span_at_best span"""
AGAINST = "wander narrow_before narrow_after neighbours_steadiness"
# A false ring is easier to delete than a missing one is to find.
LENIENCY = 0.3
# Each round studies one in so many of the discs.
ROUNDS = 3, 2, 1
# The benchmarks score each of these trees with weights that were fitted without it.
FOLDS = ("C11C", "L03", "F02"), ("C14C", "L07", "L09")


def fit_network(lessons: list[Lesson]) -> Weights:
    """Fit the log odds of a boundary as a sum of a few soft thresholds on the cues."""
    rows = [(*curve, lesson.weight) for lesson in lessons for curve in lesson.curves]
    names = sorted(rows[0][0])
    cues = torch.tensor([[row[0][name] for name in names] for row in rows])
    right, counts = (torch.tensor([float(row[i]) for row in rows]) for i in (1, 2))
    signs = torch.tensor([(name in FOR.split()) - (name in AGAINST.split()) for name in names])[:, None]
    centre, spread = cues.mean(0), cues.std(0)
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
        "units": [rounded([*names, "bias", "weight"], unit) for unit in units if unit[-1] > 0.01],
        "offset": round(offset.item() + LENIENCY, 4),
    }


def rounded(names: list[str], values: list[float]) -> dict[str, float]:
    return {name: round(value, 4) for name, value in zip(names, values, strict=True) if abs(value) > 1e-4}


def fit_risks(lessons: list[Lesson]) -> Weights:
    """A core shows so little of each ring that its risks are fitted apart."""
    groups = {kind: [one for one in lessons if one.kind == kind] for kind in ("disc", "core")}
    return {kind: fit_together(group) for kind, group in groups.items() if group}


def fit_together(lessons: list[Lesson]) -> Weights:
    """Fit each risk to the places where it came true, and all together to which discs were dated right."""
    tables = {}
    for risk in lessons[0].places:
        rows = [(*place, disc) for disc, lesson in enumerate(lessons) for place in lesson.places[risk]]
        names = sorted(rows[0][0])
        signs = torch.tensor([[*(row[0][name] for name in names), 1.0] for row in rows])
        answers, discs = (torch.tensor([row[i] for row in rows]) for i in (1, 2))
        tables[risk] = names, signs, answers, discs, torch.zeros(len(names) + 1, requires_grad=True)
    right = torch.tensor([float(lesson.dated_right) for lesson in lessons])
    otherwise = torch.tensor([lesson.otherwise_right for lesson in lessons]).clip(1e-3, 0.999).log()
    counts = torch.tensor([min(lesson.weight, 2.0) for lesson in lessons])
    optimiser = torch.optim.LBFGS(
        [table[-1] for table in tables.values()], max_iter=500, line_search_fn="strong_wolfe"
    )

    def surprise() -> torch.Tensor:
        total, log_right = torch.zeros(()), otherwise
        for risk, (_, signs, answers, discs, weights) in tables.items():
            log_odds, known = signs @ weights - 4, ~answers.isnan()
            # Mistakes come in clusters, so the places only guide what the whole discs settle.
            share = 1 if risk == "age" else 0.1
            total = total + share * binary_cross_entropy_with_logits(
                log_odds[known], answers[known], reduction="sum"
            )
            total = total + 0.1 * weights[:-1].square().sum()
            if risk != "age":
                log_right = log_right.index_add(0, discs, logsigmoid(-log_odds))
        total = total - (counts * (right * log_right + (1 - right) * (-log_right.expm1()).log())).sum()
        optimiser.zero_grad()
        total.backward()
        return total

    optimiser.step(surprise)
    return {
        risk: rounded([*names, "bias"], [*weights[:-1].tolist(), weights[-1].item() - 4])
        for risk, (names, *_, weights) in tables.items()
    }


def study_with(case: tuple[Recipe, Weights]) -> Lesson | None:
    risks.fitted().update(case[1])
    return study(case[0])


def studied(weights: Weights, every: int = 1) -> list[Lesson]:
    lessons = [one for one in on_all_cores(study_with, [(one, weights) for one in recipes()[::every]]) if one]
    print(f"  {sum(one.dated_right for one in lessons)} of {len(lessons)} dated right", flush=True)
    return lessons


def store(weights: Weights, path: Path) -> None:
    path.write_text(json.dumps(weights).replace("}, ", "},\n").replace("], ", "],\n") + "\n")


def main() -> None:
    # Until the risks are fitted, none is seen.
    weights = PLAIN_RULE | {kind: {risk: {"bias": -9} for risk in risks.RISKS} for kind in ("disc", "core")}
    lessons: list[Lesson] = []
    for every in ROUNDS:
        latest = studied(weights, every)
        # The curves that the round before got wrong still teach something.
        weights, lessons = weights | fit_network(lessons + latest), latest
    # The risks rest on how close the verdicts are, so they are fitted last.
    latest = studied(weights)
    store(weights | fit_risks(latest), WEIGHTS)
    store({" ".join(trees): without(trees, lessons, latest) for trees in FOLDS}, WEIGHTS_WITHOUT)


def without(trees: tuple[str, ...], for_curves: list[Lesson], for_risks: list[Lesson]) -> Weights:
    curves, places = ([one for one in all if one.tree not in trees] for all in (for_curves, for_risks))
    return fit_network(curves) | fit_risks(places)


if __name__ == "__main__":
    torch.set_num_threads(1)
    main()
