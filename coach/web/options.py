"""How the display is to be served."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DisplayOptions:
    data_folder: Path
    port: int | None = None
    host: str | None = None  # any host opens it beyond this machine, so links carry tokens
    renew_links: bool = False
