"""The codes of designs, worklists and plate setups."""

from poolsieve.findings._kind import Kind

KINDS: dict[str, Kind] = {
    "unpooled-sample": Kind(
        "The design puts a sample in no pool.",
        "Test that sample alone, or make another design.",
    ),
    "empty-pool": Kind(
        "A pool of the design has no sample.",
        "Leave its well empty. In another tool's design, check that no row or column was lost.",
    ),
    "more-pools-than-samples": Kind(
        "The design takes more tests than testing each sample alone.",
        "Test the samples alone, or use fewer pools.",
    ),
    "fragile-design": Kind(
        "One swapped or lost pool can name the wrong person, and nothing would show it.",
        "Confirm each positive with a test of its own, or put each sample into more pools.",
    ),
    "wells-not-saved": Kind(
        "A design with wells was saved as pool,sample rows, which hold none.",
        "Save it as .json.",
    ),
    "short-day": Kind(
        "Today's samples fill only some places of a layout.",
        "Pipette and decode with today's design file, not with the layout's.",
    ),
    "smaller-design": Kind(
        "Today's samples would fit fewer pools, with no more dilution than the full layout.",
        "If such days are common, plan and validate a smaller layout for them.",
    ),
    "take-out-tubes": Kind(
        "A control, or a tube that was not read, stands where several channels will draw.",
        "Take it out of the rack, or it goes into a pool unrecorded. Or enter its id, and pool it.",
    ),
    "place-tubes": Kind(
        "Late tubes, or tubes that are tested alone or kept together, have been given places.",
        "Put each tube in its place before you start. Leave its old place empty.",
    ),
    "late-tube-alone": Kind(
        "The design has no free place for a late tube, so it gets a well of its own.",
        "Nothing, unless you prefer to make the design again with all the samples.",
    ),
    "tip-depth": Kind(
        "The tubes may be deeper than the tip is long, and their volumes are not known.",
        "State the volumes, so that the protocol draws from high enough to keep the nozzle dry.",
        hint="State them with {sample_volume}, or in the sample sheet.",
    ),
    "assumed-pool-wells": Kind(
        "The design has no wells for its pools, so they fill 96-well plates along the rows.",
        "Keep to those wells, or first give the design a plate size and control wells.",
    ),
    "assumed-sample-wells": Kind(
        "The design has no wells for its samples, so they were laid out in order.",
        "Load the racks as the worklist says, or make the design from a rack scan.",
        hint="For another order, use a rack scan or, with one channel, {sample_order}.",
    ),
    "unchecked-volume": Kind(
        "The sample sheet gives no volume for some samples.",
        "See that they hold enough for their pools and a retest.",
    ),
    "assumed-rack": Kind(
        "The tubes would also fit a rack of 24 or 48, whose positions a Tecan counts differently.",
        "State the rows and columns of your racks.",
        hint="If your racks are smaller, use {rack_shape}.",
    ),
    "shared-tip": Kind(
        "One tip serves all of a sample's pools, and the file cannot set the dispensing height.",
        "Use a liquid class or method that dispenses from above and never touches a pool.",
    ),
    "no-mixing": Kind(
        "Mixing was asked for, but this format of worklist has no such step.",
        "Mix the pools in the robot's own method, or on a shaker.",
    ),
    "weak-mixing": Kind(
        "All the mixing strokes together move less than a pool's volume.",
        "Use more strokes, a larger pipette for mixing, or a shaker.",
        hint="Raise {mix} or, on an Opentrons, use {mix_pipette}.",
    ),
    "ot2-app": Kind(
        "From Opentrons' release 10, OT-2 protocols need the separate OT-2 app.",
        "Import the protocol there, or into an Opentrons App up to release 9.",
    ),
    "shared-plate": Kind(
        "A later round shares the plate of another run, and the plate setup has only its wells.",
        "Make one plate setup for both, or the instrument leaves the other run's wells out.",
        hint="Name the other design with {shared_with}.",
    ),
    "assumed-controls": Kind(
        "Nothing says which control well is which, so the plate setup has chosen.",
        "Fill the wells as it says, or state which are negative and which positive.",
        hint="To choose, use {negative_controls} and {positive_controls}.",
    ),
}
