"""Getting a build onto a board: through the REPL, through a drive, or as one UF2 file."""
