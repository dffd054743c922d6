"""The simulated athletes of `coach demo`."""

import random

from coach.domain.athlete import Athlete, Fitness, example_athlete
from coach.domain.parsing import CONFIG

EXAMPLE_GYM = CONFIG / "examples" / "gym.toml"
LEVELS: list[tuple[Fitness, int]] = [("average", 66), ("high", 57), ("low", 75), ("athlete", 49)]


def demo_athletes(count: int) -> list[Athlete]:
    if count == 1:
        return [example_athlete()]
    rng = random.Random("class")
    return [
        Athlete(
            id=f"demo-{number:02}",
            name=f"Demo {number}",
            age=rng.randint(22, 62),
            weight_kg=rng.randint(55, 100),
            fitness=LEVELS[number % len(LEVELS)][0],
            hr_rest=LEVELS[number % len(LEVELS)][1] + rng.randint(-4, 4),
        )
        for number in range(1, count + 1)
    ]
