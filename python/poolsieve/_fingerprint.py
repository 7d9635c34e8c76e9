"""A design's fingerprint: a short code, such as '3f2a-91c0-77de', that never changes."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from poolsieve._design_ids import numbered


def fingerprint_of(
    ids: tuple[bytes, bytes], sizes: NDArray[np.int64], members: NDArray[np.int64], follows: object
) -> str:
    """It covers the ids, who is in which pool, and the run that a later round follows."""
    digest = hashlib.sha256(b"[%s,%s]" % ids)
    digest.update(np.repeat(np.arange(len(sizes), dtype="<u4"), sizes).data)
    digest.update(members.astype("<u4").data)
    if follows is not None:
        digest.update(str(follows).encode())
    code = digest.hexdigest()
    return f"{code[:4]}-{code[4:8]}-{code[8:12]}"


def ids_json(pools: Sequence[str] | int, samples: Sequence[str] | int) -> tuple[bytes, bytes]:
    """The pools' and the samples' ids. A number stands for so many default ids."""
    return (
        default_ids_json("P", pools) if isinstance(pools, int) else compact(pools),
        default_ids_json("S", samples) if isinstance(samples, int) else compact(samples),
    )


def default_ids_json(prefix: str, count: int) -> bytes:
    return b'["%s"]' % numbered(prefix, count, '","').encode()


def compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), sort_keys=True).encode()
