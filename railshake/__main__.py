"""`python -m railshake` is the `railshake` command."""

from railshake.cli import main

raise SystemExit(main())
