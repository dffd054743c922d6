"""Where messages go."""

ATHLETES, DAEMONS = "coach/athletes", "coach/daemons"
RETAINED = ("state", "plan", "text", "info", "trace", "summary")


def athlete(id: str, leaf: str) -> str:
    return f"{ATHLETES}/{id}/{leaf}"


def daemon(id: str, leaf: str) -> str:
    return f"{DAEMONS}/{id}/{leaf}"


def parts(topic: str) -> tuple[str, str]:
    """The id and the leaf."""
    *_, id, leaf = topic.split("/")
    return id, leaf
