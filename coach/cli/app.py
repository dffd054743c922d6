"""The `coach` command. Each command imports what it needs when it runs, to keep start-up quick."""

import io
import os
import sys
from typing import Annotated

import typer

from coach.cli import coaching, doctor, gym, history, plans, programme, setup, simulating, transfers
from coach.system.errors import CannotError, InputError
from coach.system.text import printable

app = typer.Typer(
    help="A live interval-training coach. Try `coach demo`. It is not a medical device.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (coaching.demo, setup.init, setup.scan):
    app.command()(command)
for many_files in (coaching.run, coaching.gateway):
    app.command(context_settings={"allow_extra_args": True})(many_files)
for other in (
    *(coaching.display, plans.plan, plans.check, plans.forecast, simulating.simulate),
    *(history.history, history.export, history.delete, history.forget),
    *(gym.members, gym.classes),
    *(programme.programme, programme.fitness),
    *(transfers.import_, transfers.sync, transfers.backup, transfers.restore),
    *(doctor.doctor, coaching.schema),
):
    app.command(other.__name__.removesuffix("_"))(other)


@app.callback(invoke_without_command=True)
def _version(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        from importlib.metadata import version as version_of

        print(version_of("interval-coach"))
        raise typer.Exit


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="coach")
    except (InputError, CannotError) as error:
        print("\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
