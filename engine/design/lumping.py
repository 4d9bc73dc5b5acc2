"""Merges the levels of a node that give the same result in every design."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from engine.design.tree import Branch, Node, Part, Terms

_LEAST_VALUES, _MOST_CELLS = 5, 2**23


def _classes(terms: Terms, child: Node, other: Node, size: int) -> np.ndarray:
    """Return a class for each of the child's values, such that its parent cannot tell a class's members apart.

    Classes are numbered in the order of their first members.
    """
    is_function = len(terms.out) == child.size * other.size and bool(np.all(terms.weight == 1))
    width = other.size * (1 if is_function else size)
    if child.size < _LEAST_VALUES or not child.is_distribution or child.size * width > _MOST_CELLS:
        return np.arange(child.size)
    rows = np.zeros((child.size, width))
    if is_function and other.is_distribution:
        rows[terms.left, terms.right] = terms.out
    elif is_function:
        return np.arange(child.size)
    else:
        np.add.at(rows, (terms.left, terms.right * size + terms.out), terms.weight)
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows])


def _with_left(terms: Terms, classes: np.ndarray) -> Terms:
    """Return the terms with the left child's values replaced by their classes. The first member stands for each."""
    is_first = np.zeros(len(classes), dtype=bool)
    is_first[np.unique(classes, return_index=True)[1]] = True
    kept = is_first[terms.left]
    return Terms(classes[terms.left[kept]], terms.right[kept], terms.out[kept], terms.weight[kept])


def lumped(nodes: list[Node]) -> list[Node]:
    """Return the tree with each node's equivalent values merged, so that its vectors are shorter."""
    classes = {nodes[-1]: np.arange(nodes[-1].size)}
    new_terms: dict[Node, Terms] = {}
    for node in reversed(nodes):
        if isinstance(node, Branch):
            terms, size = node.terms._replace(out=classes[node][node.terms.out]), int(classes[node].max()) + 1
            left = classes[node.left] = _classes(terms, node.left, node.right, size)
            right = classes[node.right] = _classes(terms.swapped(), node.right, node.left, size)
            for its in (left, right):
                terms = (terms if its[-1] == len(its) - 1 else _with_left(terms, its)).swapped()
            new_terms[node] = terms
    made: dict[Node, Node] = {}
    for node in nodes:
        its = classes[node]
        if isinstance(node, Branch):
            made[node] = Branch(
                made[node.left], made[node.right], new_terms[node], int(its.max()) + 1, node.is_distribution
            )
        elif isinstance(node, Part) and its[-1] < len(its) - 1:
            merging = sparse.csr_array((np.ones(len(its)), (np.arange(len(its)), its)))
            made[node] = replace(node, vectors=np.ascontiguousarray(node.vectors @ merging))
        else:
            made[node] = node
    return list(made.values())
