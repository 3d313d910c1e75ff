"""How many discs get the right year on every ring, and whether the confidence says which.

python benchmarks/years.py [real] [regrown_discs] [synthetic_discs] [steady] [circles] [calibration]
"""

import functools
from itertools import pairwise, product

import cstrd
import numpy as np
from cstrd._base.parameters import SURE_DISC, Method
from cstrd._image import read_image
from known_discs import (
    EXPERT_DISCS,
    KINDS,
    WOODS,
    Known,
    on_all_cores,
    regrown,
    species,
    synthetic,
    traced,
    unseen,
)
from parts import run_parts
from placement import Placement
from real_discs import DISCS, dated_as_measured, measured_radii, real_discs

TURNS = ((0, 1.0), (37, 0.8), (110, 1.3), (200, 1.0))
# Nothing was fitted or chosen on these seeds.
FRESH_SEEDS, FRESH_REGROWN_SEEDS, SPECIES_SEEDS = range(5000, 5060), range(40, 48), range(8200, 8260)

# Whether a disc is dated right, its confidence, and its number of warnings.
Verdict = tuple[bool, float, int]


def judge(known: Known, method: Method = "refined", source: str = "drawn") -> Verdict:
    disc = unseen(source, known.pixels, method=method)
    return known.dated_right(disc), disc.confidence, len(disc.warnings)


def judge_real(case: tuple[str, tuple[int, float], Method]) -> Verdict:
    name, (degrees, scale), method = case
    if name in EXPERT_DISCS:
        return judge(traced(name).turned(degrees, scale), method, name)
    (disc_file,) = real_discs(f"white/{name}")
    angles, radii = measured_radii()[name]
    disc = unseen(
        name, Placement("", degrees, scale).picture(read_image(disc_file.path).pixels), method=method
    )
    return dated_as_measured(disc, angles + degrees, radii), disc.confidence, len(disc.warnings)


def judge_regrown(case: tuple[str, str, int]) -> Verdict:
    return judge(regrown(*case), source=case[0])


def judge_synthetic(seed: int) -> Verdict:
    return judge(synthetic(seed))


def judge_species(seed: int) -> Verdict:
    return judge(species(seed))


@functools.cache
def verdicts(group: str) -> list[Verdict]:
    if group == "synthetic":
        return on_all_cores(judge_synthetic, FRESH_SEEDS)
    if group in WOODS:
        return on_all_cores(judge_species, [seed for seed in SPECIES_SEEDS if WOODS[seed % 3] == group])
    if group == "fresh":
        return on_all_cores(judge_regrown, list(product(EXPERT_DISCS, KINDS, FRESH_REGROWN_SEEDS)))
    if group in KINDS:
        return on_all_cores(judge_regrown, list(product(EXPERT_DISCS, [group], range(5))))
    names = EXPERT_DISCS if group == "expert" else tuple(measured_radii())
    return on_all_cores(judge_real, [(name, turn, "refined") for turn in TURNS for name in names])


def tally(group: list[Verdict]) -> str:
    return f"{sum(right for right, *_ in group)} of {len(group)}"


def sureness(group: list[Verdict]) -> str:
    right, confidence, _ = np.array(group).T
    sure = confidence >= SURE_DISC
    return f"{right[sure].sum():.0f} right of {sure.sum()} sure, and of {right.sum():.0f} right"


def real() -> None:
    """Real discs dated right, with no options"""
    for group in ("expert", "measured"):
        count = len(verdicts(group)) // len(TURNS)
        print(f"  {group}: {tally(verdicts(group)[:count])}; turned, {tally(verdicts(group)[count:])}")
    names = (*EXPERT_DISCS, *measured_radii())
    print(
        "  the paper's method:",
        tally(on_all_cores(judge_real, [(name, TURNS[0], "paper") for name in names])),
    )


def regrown_discs() -> None:
    """Discs regrown from C11C and C14C, seeds 0 to 4, dated right"""
    print("  " + ", ".join(f"{kind} {tally(verdicts(kind))}" for kind in KINDS))
    print(f"  fresh seeds: {tally(verdicts('fresh'))}")


def synthetic_discs() -> None:
    """Synthetic discs with hard years and other traits, dated right"""
    print("  " + tally(verdicts("synthetic")))
    print(
        "  with the traits of other species: "
        + ", ".join(f"{wood} {tally(verdicts(wood))}" for wood in WOODS)
    )


def steady() -> None:
    """Discs with no known rings: as they are, and turned 37 degrees and scaled by 0.8"""
    paths = [real.path for real in real_discs("white/douglas", "white/narrow")]
    for path in [*paths, DISCS / "hard/dense.jpg", DISCS / "hard/dark_heart.jpg"]:
        pixels, turn = read_image(path).pixels, Placement("", *TURNS[1])
        plain, other = cstrd.detect(pixels), cstrd.detect(turn.picture(pixels))
        score = cstrd.evaluate(other, turn.disc(plain, pixels))
        runs = " and ".join(f"{len(disc.rings)} rings ({disc.confidence:.2f})" for disc in (plain, other))
        print(f"  {path.stem}: {runs}, F {score.f:.3f}, same years {score.dated_right}")


def circles() -> None:
    """Clean circles 20 px apart"""
    radius = np.hypot(*(np.indices((600, 600)) - 300.0))
    disc = cstrd.detect((215 - 110 * (radius / 20 % 1) ** 3).round().astype(np.uint8))
    print(f"  mean widths are at most {np.abs(cstrd.measure(disc)['width_px'] - 20).max():.2f} px off")


def calibration() -> None:
    """The real, regrown and synthetic discs above, by confidence"""
    groups = {"real": ("expert", "measured"), "regrown": (*KINDS, "fresh"), "synthetic": ("synthetic",)}
    groups |= {wood: (wood,) for wood in WOODS}
    for title, names in groups.items():
        print(f"  {title}: {sureness([one for name in names for one in verdicts(name)])}")
    everything = [one for names in groups.values() for name in names for one in verdicts(name)]
    print(f"  all: {sureness(everything)}")
    right, confidence, warnings = np.array(everything).T
    for low, high in pairwise((0, 0.5, 0.7, SURE_DISC, 1.01)):
        within = (low <= confidence) & (confidence < high)
        print(
            f"  {low}: {right[within].sum():.0f} of {within.sum()}, foretold {confidence[within].sum():.1f}"
        )
    sure = confidence >= SURE_DISC
    print(f"  sure but warned: {(warnings[sure] > 0).sum()}; most warnings: {warnings.max():.0f}")


if __name__ == "__main__":
    run_parts(real, regrown_discs, synthetic_discs, steady, circles, calibration)
