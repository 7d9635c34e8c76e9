"""A lab's own studies: dilution series, samples tested alone and pooled, and surveys of pools."""
