"""A lab's folder of runs on disk: the uploads, each run's record, and its reports."""
