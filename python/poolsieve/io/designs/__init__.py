"""Design files: ours and other tools'."""
