"""`python -m whenv` is the `whenv` command."""

from whenv.cli.app import main

if __name__ == "__main__":
    main()
