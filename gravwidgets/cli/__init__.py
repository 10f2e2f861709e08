"""Private. The `gravwidgets` command."""

import io
import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated, Any, NoReturn, cast

import typer

from .. import __version__
from ..core import InputError
from ._folder import neutral_folder
from ._invert import invert
from ._notebooks import INDEX, copy_notebooks
from ._project import assign, grade
from ._reduce import reduce
from ._reproduce import reproduce
from ._template import template
from ._warm import compile_kernels, compiling_behind

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_Browser = Annotated[bool, typer.Option(help="Open the first page in a browser.")]


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"gravwidgets {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Live gravity and magnetic inversion in notebooks and dashboards."""
    # Greek letters must not stop a command whose output cannot encode them.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


@app.command()
def serve(
    result: Annotated[
        Path | None, typer.Argument(help="A result file to show, in place of the lessons.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default 8866, or the next free one.")
    ] = None,
    browser: _Browser = True,
    ip: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            envvar="GRAVWIDGETS_TOKEN",
            help="Visitors must give it. Off loopback one is required, and made if not given.",
        ),
    ] = None,
) -> None:
    """Serve the lessons, or one result, as dashboards with no code in sight."""
    try:
        # First, so that it imports the widgets while this process imports the server.
        with template() as kernels:
            # jsonschema does without it. It spends seconds on grammars that Voilà never uses.
            sys.modules.setdefault("rfc3987_syntax", cast(Any, None))
            from ._dashboard import run_dashboard

            run_dashboard(result, ip, port, token, browser, kernels)
    except InputError as error:
        _fail(str(error))


@app.command()
def lab(
    folder: Annotated[Path, typer.Argument(help="Where your copy lives.")] = Path(
        "gravwidgets-notebooks"
    ),
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="By default 8888.")] = None,
    browser: _Browser = True,
    solutions: Annotated[
        bool, typer.Option("--solutions", help="Keep the solutions to the exercises.")
    ] = False,
) -> None:
    """Copy the notebooks to a folder of your own, and open JupyterLab there."""
    from ._jupyter import SETTINGS

    folder = folder.expanduser().resolve()
    try:
        kept = copy_notebooks(folder, solutions)
    except (OSError, InputError) as error:
        reason = getattr(error, "strerror", "a file there cannot be written")
        _fail(f"Cannot put the notebooks in {folder}: {reason}. Name another folder.")
    typer.echo(f"Your notebooks are in {folder}")
    for name in kept:
        typer.echo(f"Kept your changed {name}. Rename it to get a fresh copy too.")
    options = [f"--ServerApp.root_dir={folder}", f"--LabApp.default_url=/lab/tree/{INDEX}"]
    options += [f"--{name}={value}" for name, value in SETTINGS.items()]
    options += [f"--port={port}"] if port else []
    options += [] if browser else ["--no-browser"]
    command = [sys.executable, "-P", "-m", "jupyterlab", *options]
    # Containers run as root, where JupyterLab will not start unless told to.
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")
    with neutral_folder(), compiling_behind():
        if os.name == "posix":
            # JupyterLab takes this process over, and so receives Ctrl+C and other signals itself.
            sys.stdout.flush()
            os.execv(sys.executable, command)
        raise typer.Exit(subprocess.call(command))


@app.command()
def fetch(
    folder: Annotated[
        Path | None, typer.Argument(help="Where to put the files. By default, the cache.")
    ] = None,
) -> None:
    """Download the optional data, for a room with no network."""
    from .. import datasets

    folder, missed = folder and folder.expanduser().resolve(), 0
    for name in datasets.registry():
        try:
            typer.echo(datasets.fetch(name, folder))
        except (InputError, OSError) as error:
            missed += 1
            typer.echo(str(error), err=True)
    if missed:
        _fail(f"{missed} file(s) could not be had. The others are kept; run this again.")
    if folder:
        typer.echo(f"To use these, set GRAVWIDGETS_DATA to {folder}")


app.command()(reduce)
app.command()(invert)
app.command()(reproduce)
app.command()(assign)
app.command()(grade)


def _fail(message: str) -> NoReturn:
    typer.echo(f"Error: {message}", err=True)
    raise typer.Exit(1)
