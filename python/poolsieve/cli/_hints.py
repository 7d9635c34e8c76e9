"""The flag that answers a finding, by its code. The findings' own messages name none."""

HINTS = {
    "plate-rotated": "If it was, decode again with --reorient rotated.",
    "plate-transposed": "If it was, decode again with --reorient transposed.",
    "late-background": "To read late Cts as negative, pass --ct-cutoff.",
    "late-ct": "Set the assay's own cut-off with --ct-cutoff.",
    "simulated-late-ct": "A higher --ct-cutoff would count them.",
}
