"""The same work as poolsieve's, done as well as NumPy, SciPy and faiss allow."""

import numpy as np
from scipy import sparse


def packed(flags):
    """The last axis as 64-bit words."""
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    return np.ascontiguousarray(np.packbits(np.pad(flags, padding), axis=-1)).view(np.uint64)


def top(scores, k):
    return np.argpartition(scores, -k)[-k:]


def score_rivals(matrix, k, a=1, b=10):
    """Functions from a plate's outcomes to its k best samples, with the matrix prepared."""
    dense = matrix.astype(np.float32)
    by_sample, by_pool = sparse.csr_array(dense.T), sparse.csc_array(dense.T)
    words, weights = np.ascontiguousarray(packed(matrix.T).T), matrix.sum(axis=0, dtype=np.int32)
    gain, loss = np.float32(a), np.float32(-b)

    def counted(y):
        counts = np.bitwise_count(words & packed(y)[:, None]).sum(axis=0, dtype=np.uint16)
        return top((a + b) * counts.astype(np.int32) - b * weights, k)

    rivals = {
        "scipy.sparse CSR": lambda y: top(by_sample @ np.where(y, gain, loss), k),
        "scipy.sparse CSC": lambda y: top(by_pool @ np.where(y, gain, loss), k),
        "BLAS": lambda y: top(np.where(y, gain, loss) @ dense, k),
    }
    if hasattr(np, "bitwise_count"):
        rivals["bitwise_count"] = counted
    return rivals


def scomp_rival(matrix):
    """SCOMP that rules samples out on packed rows, then works on the candidates alone."""
    rows, columns = packed(matrix), np.ascontiguousarray(matrix.T, dtype=bool)

    def scomp(y):
        cleared = np.bitwise_or.reduce(rows[~y], axis=0)
        candidates = np.flatnonzero(np.unpackbits(~cleared.view(np.uint8), count=len(columns)))
        held = columns[candidates][:, y]
        chosen = held[:, held.sum(axis=0) == 1].any(axis=1)
        left = held.any(axis=0) & ~held[chosen].any(axis=0)
        while left.any():
            best = held[:, left].sum(axis=1).argmax()
            chosen[best] = True
            left &= ~held[best]
        return candidates[chosen]

    return scomp


def dense_trial(random, samples, pools, p, k, assay):
    """Design, simulate and Score on dense arrays, drawing volumes only where they matter."""
    matrix = random.random((pools, samples), np.float32) < p
    support = random.choice(samples, k, replace=False)
    loads = np.zeros(samples, np.float32)
    loads[support] = 10 ** random.normal(assay.load_mean, assay.load_sd, k)
    held = matrix[:, support].any(axis=1)
    volumes = matrix[held].astype(np.float32)
    members = volumes > 0
    errors = assay.volume_sd * random.standard_normal(np.count_nonzero(members), np.float32)
    volumes[members] += np.clip(errors, -assay.volume_max, assay.volume_max)
    y = np.zeros(pools, bool)
    y[held] = volumes @ loads / volumes.sum(axis=1) >= assay.lod
    return top(np.where(y, np.float32(1), np.float32(-10)) @ matrix, k)


def faiss_rival(matrix, outcomes, k):
    """A function that searches faiss's binary flat index for every plate at once."""
    import faiss

    faiss.omp_set_num_threads(1)
    codes, queries = packed(matrix.T).view(np.uint8), packed(outcomes).view(np.uint8)
    index = faiss.IndexBinaryFlat(codes.shape[1] * 8)
    index.add(codes)
    return lambda: index.search(queries, k)
