"""What a lab's folder keeps on disk: the history, and the files that the history names."""
