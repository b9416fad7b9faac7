"""``python -m creditlib`` is the ``creditlib`` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
