"""`python -m epicross` is the command."""

from epicross.cli import main

if __name__ == "__main__":
    main()
