"""The flag that answers a finding, by its code. The findings' own messages name none."""

HINTS = {
    "not-per-ml": "Convert with --sample-ul; or if they are per mL of sample, pass --per ml.",
    "loads-assumed": "Pass the Cts of past positives with --loads.",
    "late-ct-in-study": "A higher --ct-cutoff would count it.",
    "design-orientation": "Say what a row is with --orientation pools or --orientation samples.",
    "assumed-sample-wells": "If they stand otherwise, pass --sample-order, or use a rack scan.",
    "assumed-rack": "If yours are smaller, pass --rack-shape.",
    "assumed-controls": "To choose, pass --negative-controls and --positive-controls.",
    "weak-mixing": "Raise --mix or, on an Opentrons, pass --mix-pipette.",
    "call-contradicts-ct": "To read late Cts as negative, pass --ct-cutoff.",
    "internal-control-unused": "Name it with --control-target.",
    "unconfirmed-wells": "Name the internal control with --control-target.",
    "names-moved": "To trust the wells, pass --match well.",
    "columns-guessed": "To choose, pass --id-column, --well-column or the like.",
    "unread-results": "To choose, pass --value-column or --sheet.",
    "target-not-read": "To read them, pass --pathogen or --panel.",
    "plate-rotated": "Pass --reorient rotated for the turned reading, or drop it if you did.",
    "plate-transposed": "Pass --reorient transposed for the other reading, or drop it if you did.",
    "late-background": "To read late Cts as negative, pass --ct-cutoff.",
    "late-ct": "Set the assay's own cut-off with --ct-cutoff.",
    "simulated-late-ct": "A higher --ct-cutoff would count them.",
}
