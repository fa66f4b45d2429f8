"""`python -m edgewalk` is the `edgewalk` command."""

from edgewalk_command import main

main()
