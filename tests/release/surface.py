"""What outside programs can see of whichever `coach` is imported."""

import typer

from coach import load_workout
from coach.cli.app import app
from coach.domain.athlete import Athlete
from coach.mqtt.messages import MODELS

WORKOUTS = ("intervals", "beginner", "bike", "bodyweight", "zone2", "paper", "paper-strict")


def surface():
    commands = typer.main.get_command(app).commands
    return {
        "flags": {
            name: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))
            for name, command in commands.items()
        },
        "topics": {topic: _fields(model.model_json_schema()) for topic, model in MODELS.items()},
        "workouts": {name: load_workout(name).settings() for name in WORKOUTS},
        "athlete": sorted(Athlete.model_fields),
    }


def _fields(schema):
    """Each field as a path, with its type or values."""

    def walk(node, path):
        if "$ref" in node:
            yield from walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for option in node.get("anyOf", ()):
            yield from walk(option, path)
        for name, field in node.get("properties", {}).items():
            yield from walk(field, f"{path}.{name}")
        if "items" in node:
            yield from walk(node["items"], f"{path}[]")
        if "type" in node:
            yield f"{path}: {'|'.join(map(str, node.get('enum', [node['type']])))}"

    return sorted(set(walk(schema, "")))
