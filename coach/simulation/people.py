"""Seeded people: what their athlete file says, and what is true of their body."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace

from coach.domain.athlete import MIN_HEADROOM_BPM, MIN_RESERVE_BPM, Athlete, Fitness
from coach.domain.catalogue import shipped_catalogue
from coach.domain.measured import USUAL_EXERCISE, met_at_watts
from sim.athletes import PEAK_MET, Body
from sim.riders import Bike, met_of_watts, watts_of_met

LEVELS: tuple[Fitness, ...] = ("low", "average", "high", "athlete")
RESTING_BPM = {"low": 76, "average": 66, "high": 56, "athlete": 47}
MAX_SD_BPM = 9  # about the formula for someone's age
WRONG_PROFILE_EVERY = 3
CYCLING = USUAL_EXERCISE["bike"]


@dataclass(frozen=True)
class Person:
    """An athlete file, which every controller may read, and the body behind it."""

    athlete: Athlete
    body: Body


def person(seed: int) -> Person:
    """From unfit to elite, with a quick and tidy heart.

    Every third claims a fitness one or two levels off, and guesses their resting rate.
    """
    rng = random.Random(f"person {seed}")
    level = seed % len(LEVELS)
    age = rng.randint(20, 68)
    hr_rest = RESTING_BPM[LEVELS[level]] + rng.gauss(0, 5)
    hr_max = _max_bpm(age, rng)
    claimed = level
    said_rest = hr_rest
    if seed % WRONG_PROFILE_EVERY == 0:
        claimed = rng.choice([n for n in range(len(LEVELS)) if 1 <= abs(n - level) <= 2])
        said_rest += rng.gauss(0, 7)
    athlete = Athlete(
        id=f"person-{seed}",
        age=age,
        weight_kg=rng.randint(52, 105),
        hr_rest=max(35, round(said_rest)),
        hr_max=min(round(hr_max), 230) if rng.random() < 0.5 else None,
        fitness=LEVELS[claimed],
    )
    return Person(athlete, Body.draw(seed, LEVELS[level], hr_rest, hr_max))


def everyday(seed: int) -> Person:
    """The same person, who recovers slowly, stays raised after work and may arrive nervous."""
    who = person(seed)
    return replace(who, body=who.body.ordinary())


def beginner(seed: int) -> Person:
    """Unfit, and says so. Has never measured their maximum."""
    rng = random.Random(f"beginner {seed}")
    age = rng.randint(30, 70)
    hr_rest = rng.uniform(66, 88)
    athlete = Athlete(
        id=f"person-{seed}",
        age=age,
        weight_kg=rng.randint(62, 120),
        hr_rest=round(hr_rest + rng.uniform(-4, 4)),
        fitness="low",
    )
    body = Body.draw(seed, "low", hr_rest, _max_bpm(age, rng)).ordinary()
    return Person(athlete, replace(body, peak_met=athlete.peak_met * rng.uniform(0.75, 1.1)))


def rider(seed: int) -> Person:
    """Trained, with a measured maximum and an FTP from a test on their own bike."""
    rng = random.Random(f"trained {seed}")
    age = rng.randint(22, 58)
    kg = rng.randint(56, 88)
    fitness = LEVELS[2 + seed % 2]
    hr_rest = round(RESTING_BPM[fitness] + rng.uniform(-7, 7))
    hr_max = round(_max_bpm(age, rng))
    body = Body.draw(seed, fitness, hr_rest, hr_max).trained()
    true_w = watts_of_met(body.met_at(CYCLING, body.threshold_share), kg)
    athlete = Athlete(
        id=f"person-{seed}",
        age=age,
        weight_kg=kg,
        hr_rest=hr_rest,
        hr_max=min(hr_max, 230),
        ftp_w=min(round(true_w * Bike.draw(seed).reads_share), 600),
        fitness=fitness,
        intensity="maximal",
        equipment=("bike",),
    )
    return Person(athlete, body)


def on_a_beta_blocker(seed: int) -> Person:
    """A low, slow pulse, with a clinician's ceiling. Half know the maximum that the drug leaves."""
    rng = random.Random(f"beta blocker {seed}")
    age = rng.randint(48, 78)
    fitness = LEVELS[seed % 4 // 3]
    hr_rest = round(rng.uniform(50, 68))
    # The formula for people on the drug, by Brawner and others (2004)
    hr_max = max(round(164 - 0.7 * age + rng.gauss(0, 12)), hr_rest + 40, 100)
    headroom_bpm = max(rng.uniform(0.6, 0.8) * (hr_max - hr_rest), MIN_HEADROOM_BPM)
    athlete = Athlete(
        id=f"person-{seed}",
        age=age,
        weight_kg=rng.randint(60, 110),
        hr_rest=hr_rest,
        hr_max=hr_max if rng.random() < 0.5 else None,
        hr_ceiling=round(hr_rest + headroom_bpm),
        fitness=fitness,
        medical_caution=True,
    )
    body = Body.draw(seed, fitness, hr_rest, hr_max).ordinary()
    body = replace(
        body,
        peak_met=athlete.peak_met * rng.uniform(0.75, 1.05),
        rise_s=body.rise_s * rng.uniform(1.1, 1.4),
        fall_s=body.fall_s / 2,
        drift_bpm_per_min=body.drift_bpm_per_min / 2,
        nerves_bpm=body.nerves_bpm / 3,
    )
    return Person(athlete, body)


POPULATIONS: dict[str, Callable[[int], Person]] = {
    "everyday": everyday,
    "beginners": beginner,
    "riders": rider,
    "beta-blocker": on_a_beta_blocker,
}


def like(athlete: Athlete, seed: int, *, has_bike: bool) -> Person:
    """One of the many bodies of which this athlete file could be true."""
    rng = random.Random(f"like {seed}")
    hr_max = athlete.hr_max or max(_max_bpm(athlete.age, rng), athlete.hr_rest + MIN_RESERVE_BPM)
    body = Body.draw(seed, athlete.fitness, athlete.hr_rest, hr_max)
    body = body.ordinary() if athlete.fitness in ("low", "average") else body.trained()
    peak_met = body.peak_met * athlete.peak_met / PEAK_MET[athlete.fitness]
    if athlete.ftp_w:
        # With no bike to turn watts into work, a body feels the MET that stands for them.
        ftp_met = met_at_watts(shipped_catalogue()[CYCLING], athlete.ftp_w, athlete.kg)
        if has_bike:
            ftp_met = met_of_watts(athlete.ftp_w / Bike.draw(seed).reads_share, athlete.kg)
        peak_met = 1 + (ftp_met - 1) * body.clumsiness(CYCLING) / body.threshold_share
    return Person(athlete, replace(body, peak_met=peak_met))


def _max_bpm(age: int, rng: random.Random) -> float:
    return 208 - 0.7 * age + rng.gauss(0, MAX_SD_BPM)
