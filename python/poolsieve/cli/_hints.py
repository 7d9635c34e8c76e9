"""The flag that answers a finding, by its code. The findings' own messages name none."""

_CUTOFF = "To read late Cts as negative, pass --ct-cutoff."

HINTS = {
    "plate-rotated": "If it was, decode again with --reorient rotated.",
    "plate-transposed": "If it was, decode again with --reorient transposed.",
    "late-background": _CUTOFF,
    "late-ct": _CUTOFF,
}
