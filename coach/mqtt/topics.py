"""Where messages go."""

ATHLETES = "coach/athletes"
DAEMONS = "coach/daemons"
MACHINES = "coach/machines"
RETAINED = ("state", "plan", "text", "info", "trace", "summary")


def athlete(id: str, leaf: str) -> str:
    return f"{ATHLETES}/{id}/{leaf}"


def daemon(id: str, leaf: str) -> str:
    return f"{DAEMONS}/{id}/{leaf}"


def machine(label: str) -> str:
    return f"{MACHINES}/{label}/data"


def parts(topic: str) -> tuple[str, str]:
    """The id and the leaf."""
    *_, id, leaf = topic.split("/")
    return id, leaf
