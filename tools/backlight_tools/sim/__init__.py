"""`backlight sim`: the `sim ...` commands, a session that mixes them in, and its front ends."""
