"""`python -m fishref`."""

from fishref.cli.main import main

main()
