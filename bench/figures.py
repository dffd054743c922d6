"""Picking figures out of a simulation's results, in words."""

from coach.simulation.scores import SCORES


def figure(results, key, of="mean", controller="coach"):
    spread = results.summary["spread"][controller]
    return SCORES[key].shown(spread[key][of]) if key in spread else ""


def side_by_side(results, key, of="mean"):
    """Every controller's, in the order in which they were named."""
    return " / ".join(figure(results, key, of, controller) for controller in results.scores)


def how_many(results, key):
    """The people for whom the coach's score is not zero."""
    scores = results.scores["coach"]
    return f"{sum(own[key] > 0 for own in scores)} of {len(scores)}"
