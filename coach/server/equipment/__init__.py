"""From what `--strap` says to a source of readings."""
