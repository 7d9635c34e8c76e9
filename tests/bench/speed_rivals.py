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


def in_parts(function, size):
    """`function` on `size` runs at a time, which can keep its arrays in the cache."""
    return lambda runs: np.concatenate(
        [function(runs[at : at + size]) for at in range(0, len(runs), size)]
    )


def batch_score_rivals(matrix, k, a=1, b=10):
    """Functions from runs x pools outcomes to each run's k best samples, with one product."""
    dense, samples = matrix.astype(np.float32), matrix.shape[1]
    floats, counts = sparse.csr_array(dense.T), sparse.csr_array(matrix.T)
    gain, loss = np.float32(a), np.float32(-b)
    # With the sample in a key's low bits, `partition` serves, which is quicker than `argpartition`.
    room = 1 << samples.bit_length()
    step = np.int32((a + b) * room)
    base = (np.arange(samples) - b * room * matrix.sum(axis=0, dtype=np.int64)).astype(np.int32)
    assert matrix.sum(axis=0).max() < 256

    def best(scores):
        return np.argpartition(scores, -k, axis=1)[:, -k:]

    def keyed(runs):
        keys = (counts @ np.ascontiguousarray(runs.T).view(np.uint8)).T.astype(np.int32, order="C")
        keys *= step
        keys += base
        keys.partition(-k, axis=1)
        return keys[:, -k:] & (room - 1)

    return {
        "BLAS": lambda runs: best(np.where(runs, gain, loss) @ dense),
        "sparse floats": lambda runs: best((floats @ np.where(runs.T, gain, loss)).T.copy()),
        "sparse bytes": keyed,
    }


def batch_classic_rivals(matrix, definite):
    """Functions from runs x pools outcomes to a runs x samples mask of COMP's or DD's choice."""
    assert max(matrix.sum(axis=0).max(), matrix.sum(axis=1).max()) < 256
    pooled = matrix.any(axis=0)[:, None]

    def rival(by_sample, by_pool):
        def count(left, flags):
            return left @ np.ascontiguousarray(flags, dtype=left.dtype)

        def choose(runs):
            chosen = (count(by_sample, ~runs.T) == 0) & pooled
            if definite:
                chosen &= count(by_sample, count(by_pool, chosen) == 1) != 0
            return chosen.T

        return choose

    dense = matrix.astype(np.float32)
    return {
        "BLAS": rival(dense.T, dense),
        "sparse bytes": rival(sparse.csr_array(matrix.T), sparse.csr_array(matrix)),
    }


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
