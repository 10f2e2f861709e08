"""`python -m gravwidgets` is the `gravwidgets` command."""

from .cli import app

if __name__ == "__main__":
    app(prog_name="gravwidgets")
