"""One module per IC, named like its `Chip.module`, with the `RULES` of its datasheet."""
