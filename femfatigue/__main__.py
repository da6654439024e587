"""`python -m femfatigue` is the `femfatigue` command."""

from femfatigue.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
