"""Deleting all that is stored about one person."""

from coach.classes.stored import delete_classes_of
from coach.history.storage.choices import delete_choices
from coach.history.storage.store import Store


def forget_person(store: Store, athlete: str) -> None:
    store.delete_heart(athlete)
    store.delete_sessions_of(athlete)
    delete_choices(store, athlete)
    delete_classes_of(store, athlete)
