"""`python -m poolsieve`."""

from poolsieve.cli import main

if __name__ == "__main__":
    main()
