"""The `coach` command.

`app` lists the commands, which are in `coaching`, `plans`, `history`, `setup` and `doctor`. Each
imports what it needs when it runs, so that `--help` stays quick.
"""
