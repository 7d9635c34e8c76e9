"""Plain readings of the decoders, on dense matrices. `y` and `missing` are masks of pools."""

from fractions import Fraction

import numpy as np


class Plate:
    def __init__(self, matrix, y, missing):
        self.matrix = np.asarray(matrix, dtype=bool)
        self.lit = y & ~missing
        self.plus = self.matrix[self.lit].sum(axis=0)
        self.minus = self.matrix[~y & ~missing].sum(axis=0)
        self.n = self.matrix.shape[1]

    def tidy(self, chosen):
        return sorted(int(j) for j in chosen if self.plus[j] > 0)

    def scores(self, a, b):
        return a * self.plus - b * self.minus

    def order_and_gaps(self, a, b):
        scores = self.scores(a, b)
        order = np.argsort(-scores, kind="stable")
        return order, {at: scores[order[at - 1]] - scores[order[at]] for at in range(1, self.n)}

    def score(self, k, a, b):
        return self.tidy(self.order_and_gaps(a, b)[0][:k])

    def max_gap(self, max_k, a, b):
        order, gaps = self.order_and_gaps(a, b)
        return self.tidy(order[: max((at for at in gaps if at <= max_k), key=gaps.get, default=1)])

    def heuristic_max_gap(self, max_k, a, b, alpha, epsilon):
        order, gaps = self.order_and_gaps(a, b)
        if not gaps:
            return self.tidy(order)
        widest = max(gap for at, gap in gaps.items() if at <= max_k)
        cuts = [at for at, gap in gaps.items() if gap >= alpha * widest]
        flat = [
            sum(gaps[t] <= epsilon for t in range(cut + 1, following + 1) if t in gaps)
            for cut, following in zip(cuts, [*cuts[1:], self.n], strict=True)
        ]
        ratios = {
            cut: Fraction(int(after) + 1, int(before) + 1)
            for cut, after, before in zip(cuts, flat, [0, *flat], strict=False)
            if cut <= max_k
        }
        return self.tidy(order[: max(ratios, key=ratios.get)])

    def candidates(self):
        return np.flatnonzero((self.minus == 0) & (self.plus > 0)).tolist()

    def alone(self, samples):
        """For each sample, the positive pools in which it is the only one of `samples`."""
        return self.matrix[self.lit & (self.matrix[:, samples].sum(axis=1) == 1)].sum(axis=0)

    def ranked(self, samples):
        return sorted(samples, key=lambda j: (-self.plus[j], j))

    def fit(self, chosen, k):
        if k is None:
            return self.tidy(chosen)
        return self.tidy((chosen + self.ranked(set(self.candidates()) - set(chosen)))[:k])

    def comp(self, k):
        return self.fit(self.ranked(self.candidates()), k)

    def definite(self):
        alone = self.alone(self.candidates())
        return self.ranked(j for j in self.candidates() if alone[j])

    def dd(self, k):
        return self.fit(self.definite(), k)

    def unexplained(self, samples):
        return self.lit & ~self.matrix[:, samples].any(axis=1)

    def scomp(self, k):
        chosen = self.definite()
        while True:
            gains = self.matrix[self.unexplained(chosen)].sum(axis=0) * (self.minus == 0)
            if gains.max() == 0:
                return self.fit(chosen, k)
            chosen.append(int(gains.argmax()))

    def noisy_comp(self, alpha):
        share = Fraction(str(alpha))
        kept = self.minus * share.denominator <= share.numerator * (self.plus + self.minus)
        return self.tidy(np.flatnonzero(kept))

    def noisy_dd(self, alpha, beta):
        kept = self.noisy_comp(alpha)
        alone, readable = self.alone(kept), self.plus + self.minus
        return [j for j in kept if alone[j] >= max(1, Fraction(str(beta)) * int(readable[j]))]

    def calls(self, support):
        candidates = sorted(set(support) | set(np.flatnonzero(self.minus == 0).tolist()))
        alone = self.alone(candidates)
        positive = [j for j in support if alone[j]]
        # A sample may have missed one pool, if no candidate accounts for another.
        # And one that amplified alone is never negative.
        sources = self.matrix[self.unexplained(candidates)].any(axis=0) & (self.minus == 1)
        sources |= self.matrix[self.lit & (self.matrix.sum(axis=1) == 1)].any(axis=0)
        retest = sorted({*candidates, *np.flatnonzero(sources).tolist()} - set(positive))
        return positive, retest, np.flatnonzero(self.unexplained(support)).tolist()
