"""`python -m backlight_tools` is the `backlight` command."""

from .cli import main

raise SystemExit(main())
