"""The options of a node of the tree: choices of the counts below it, each with its use of resources and its vector."""

from dataclasses import dataclass, replace

import numpy as np

from engine.design.loops import uncovered, undominated_rows


@dataclass(frozen=True)
class Options:
    """A node's options, as arrays with a row per option.

    `use` has a column per tracked resource, then one for each `one_type` group still open at this node.
    `tie_break` weighs the resources that are not tracked, to settle ties. `origin` is the rows of the two
    children that made the option, or for a part its extra copies. A merged option has none.
    """

    use: np.ndarray
    vectors: np.ndarray
    scores: np.ndarray
    tie_break: np.ndarray
    origin: np.ndarray

    def __len__(self) -> int:
        return len(self.use)

    def take(self, rows: np.ndarray) -> "Options":
        return Options(self.use[rows], self.vectors[rows], self.scores[rows], self.tie_break[rows], self.origin[rows])

    def points(self) -> np.ndarray:
        return np.ascontiguousarray(np.hstack([self.use, self.scores]))


def undominated(options: Options) -> Options:
    """Return the options that no other matches or beats in every resource and score, by ascending first resource."""
    quality = np.log(options.scores + 1e-308).sum(axis=1)
    order = np.lexsort((options.tie_break, quality, options.use[:, 1:].sum(axis=1), options.use[:, 0]))
    return options.take(order[undominated_rows(options.points()[order])])


def with_more(front: Options, more: Options) -> Options:
    """Return the undominated options of `front` and `more` together. `front` must be undominated already."""
    known = front.points()
    more = undominated(more.take(uncovered(more.points(), known, True)))
    added = more.points()
    stays = uncovered(known, added, True)
    both = Options(*(np.concatenate([old[stays], new]) for old, new in zip(_arrays(front), _arrays(more), strict=True)))
    # Only equal options are left to drop, and sorting puts them side by side.
    both = both.take(np.lexsort((both.tie_break, np.log(both.scores + 1e-308).sum(axis=1), *both.use.T[::-1])))
    points = both.points()
    return both.take(np.append(True, (points[1:] != points[:-1]).any(axis=1))[: len(both)])


def _arrays(options: Options) -> tuple[np.ndarray, ...]:
    return options.use, options.vectors, options.scores, options.tie_break, options.origin


def _clusters(options: Options, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Gather neighbouring options in at most about `most` clusters. Return an order, and where each starts in it.

    The best option of a cluster comes first.
    """
    scores = options.scores
    ranks = np.argsort(np.argsort(scores[:, :: max(1, scores.shape[1] // 3)][:, -3:], axis=0), axis=0) / len(options)
    shares = np.sqrt(options.use / (options.use.max(axis=0) + 1))[:, :5]
    place = np.hstack([shares, ranks]) if scores.shape[1] > 1 else shares
    cells = np.zeros(len(options), dtype=np.int64)
    coarse, fine = 1.0, 2.0 * most
    for _ in range(9):
        bins = (coarse * fine) ** 0.5
        # A collision would only make a cluster wider, which is safe.
        keys = (place * bins).astype(np.int64) @ (np.int64(1_000_003) ** np.arange(place.shape[1]))
        if np.count_nonzero(np.diff(np.sort(keys))) < most:
            cells, coarse = keys, bins
        else:
            fine = bins
    order = np.lexsort((ranks.sum(axis=1), cells))
    return order, np.flatnonzero(np.append(True, np.diff(cells[order]) != 0))


def thinned(options: Options, most: int) -> Options:
    """Return about `most` of the options: the best of each cluster.

    The cheapest of all is kept too, so that a design within budget always remains.
    """
    order, starts = _clusters(options, most)
    return options.take(np.union1d(order[starts], options.use.sum(axis=1).argmin()))


def merged(options: Options, most: int, by_best: bool) -> Options:
    """Return a relaxed option for each cluster, at least as good as any member, to give a true bound.

    It has the least of each resource. Its vector is the best member's where one score orders them all
    (`by_best`), and otherwise the least of each entry, which can only lower the unreliability.
    """
    order, starts = _clusters(options, most)
    best = options.take(order[starts])
    vectors = best.vectors if by_best else np.minimum.reduceat(options.vectors[order], starts)
    return replace(best, use=np.minimum.reduceat(options.use[order], starts), vectors=vectors)
