"""What a lab's procedure says of a well: cut-off, controls, replicates, targets and panels."""
