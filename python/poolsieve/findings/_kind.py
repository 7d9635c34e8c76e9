"""What is fixed for a finding's code."""

from __future__ import annotations

from typing import Literal, NamedTuple

Holds = Literal["positives", "negatives", "all"]


class Kind(NamedTuple):
    """`advice` names no flag, since every front shows it.

    `holds` says which calls become retests while a finding of severity "stop" stands: among the
    finding's samples, or else the members of its pools, or else everyone. The core decides that
    itself for its own codes.

    `hint` says which option answers the finding. It writes one as `{ct_cutoff}`, or with a value
    as `{match:well}`, and each front shows its own name for it.
    """

    meaning: str
    advice: str
    holds: Holds = "all"
    hint: str = ""
