"""`python -m matching_core` is the `who-with-whom` command."""

from matching_core.cli import main

if __name__ == "__main__":
    main()
