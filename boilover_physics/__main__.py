"""`python -m boilover_physics` is the command `boilover`."""

from .headless.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
