"""Lets `python -m guardband` stand for the command."""

from guardband.cli import main

if __name__ == "__main__":
    main()
