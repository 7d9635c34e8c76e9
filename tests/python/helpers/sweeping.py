"""What the tests of sweeps share."""


def counts(records):
    """The records without their times, which are all that may differ between runs."""
    return [{name: str(row[name]) for name in row if "seconds" not in name} for row in records]
