"""A design's fingerprint, and how it travels with a run in the pools' names."""

from __future__ import annotations

import hashlib
import json
import re

import numpy as np
from numpy.typing import NDArray

from poolsieve.design import Design, _numbered

_FINGERPRINT = r"[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}"
_MARKED = re.compile(rf"(.+)_({_FINGERPRINT})", re.IGNORECASE | re.DOTALL)


def fingerprint(design: Design) -> str:
    """A short code, such as '3f2a-91c0-77de', for the ids and who is in which pool."""
    return design._fingerprint or fingerprint_from(
        design, ids_json(design), design._native.members()
    )


def fingerprint_from(design: Design, ids: tuple[bytes, bytes], members: NDArray[np.int64]) -> str:
    """The same, for a caller who has the design's `ids_json` and its memberships' samples."""
    digest = hashlib.sha256(b"[%s,%s]" % ids)
    digest.update(np.repeat(np.arange(design.n_pools, dtype="<u4"), design.pool_sizes).data)
    digest.update(members.astype("<u4").data)
    code = digest.hexdigest()
    design._fingerprint = f"{code[:4]}-{code[4:8]}-{code[8:12]}"
    return design._fingerprint


def ids_json(design: Design) -> tuple[bytes, bytes]:
    """The pools' and the samples' ids."""
    pools, samples = design._pool_ids, design._sample_ids
    return (
        default_ids_json("P", design.n_pools) if pools is None else compact(pools),
        default_ids_json("S", design.n_samples) if samples is None else compact(samples),
    )


def default_ids_json(prefix: str, count: int) -> bytes:
    return b'["%s"]' % _numbered(prefix, count, '","').encode()


def compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), sort_keys=True).encode()


def marked(pool_id: str, fingerprint: str) -> str:
    """A pool's name in a plate setup: 'P12_3f2a-91c0-77de'."""
    return f"{pool_id}_{fingerprint}"


def unmarked(name: str) -> tuple[str, str | None]:
    """The pool's id in such a name, and the fingerprint if it carries one."""
    match = _MARKED.fullmatch(name)
    return (match[1], match[2].lower()) if match else (name, None)
