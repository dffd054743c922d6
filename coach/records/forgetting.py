"""Deleting all that is stored about one person."""

from coach.records.choices import delete_choices
from coach.records.classes import delete_classes_of
from coach.records.store import Store


def forget_person(store: Store, athlete: str) -> None:
    store.delete_heart(athlete)
    store.delete_sessions_of(athlete)
    delete_choices(store, athlete)
    delete_classes_of(store, athlete)
