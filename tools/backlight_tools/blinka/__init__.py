"""The firmware in this process, on this machine's pins. See docs/blinka.md."""
