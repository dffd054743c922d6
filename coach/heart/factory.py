"""The one place that says which heart model is in use."""

from coach.domain.athlete import Profile
from coach.heart.kalman.estimator import KalmanHeart
from coach.heart.model import HeartModel
from coach.heart.physiology import UNKNOWN_PERSON, Prior


def heart_model_for(profile: Profile | None) -> HeartModel:
    """A model that has learned nothing yet. With no profile, it is of a stranger."""
    return KalmanHeart(Prior.of(profile) if profile else UNKNOWN_PERSON)
