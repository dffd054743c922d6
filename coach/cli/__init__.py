"""The `coach` command. Modules import lazily so that `--help` stays quick."""
