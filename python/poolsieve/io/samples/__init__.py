"""What a lab knows of its samples: sheets, rack scans, priors and past loads."""
