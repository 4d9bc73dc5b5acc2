"""A repaired system as one Markov chain, with every copy's state written out. It imports nothing from the engine."""

import itertools
import random

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import expm_multiply

from tests.support.enumeration import plain_rule
from tests.support.models import model_data


def repaired_model(seed):
    """Multi-state, with shared parts, a crew and common causes."""
    rng = random.Random(seed)

    def part(count, **more):
        keys = {
            "failure_rate": rng.uniform(1e-3, 8e-3),
            "repair_time": rng.uniform(8, 40),
            "level": rng.choice([1, 2, 3]),
        }
        return keys | {"count": count, "combine": rng.choice(["parallel", "sum", "series"])} | more

    parts = {"a": part(2, load_exponent=rng.choice([0, 1.5])), "b": part(1), "c": part(1), "d": part(rng.randint(1, 2))}
    states = [{"name": "s2", "level": 3, "probability": 1}, {"name": "s1", "level": 1}, {"name": "s0", "level": 0}]
    steps = [(2, 1, 4e-3), (1, 0, 6e-3), (2, 0, 1e-3), (1, 2, 0.05), (0, 2, 0.03)]
    parts["m"] = {"states": states, "transitions": [{"from": f"s{a}", "to": f"s{b}", "rate": r} for a, b, r in steps]}
    if seed % 4 == 0:
        parts["m"] |= {"count": 2, "combine": rng.choice(["sum", "parallel", "series"])}
        parts["d"]["count"] = 1
    members = rng.choice([["a"], ["b", "c"], ["b", "c", "d"], ["a", "b"]])
    for name in members:
        parts[name]["repair_time"] = parts[members[0]]["repair_time"]
    groups = {"common_causes": {"g": {"members": members, "beta": 0.2}}} if seed % 5 else {}
    groups |= {"crews": {"k": {"members": rng.sample("abcd", 3), "size": rng.randint(1, 2)}}} if seed % 3 else {}
    names = rng.sample(list(parts), 5)
    subsystems = {
        "x": {"rule": rng.choice(["sum", "parallel"]), "inputs": names[:3]},
        "y": {"rule": "k_of_n", "k": rng.randint(1, 2), "inputs": names[2:]},
        "top": {"rule": rng.choice(["series", "sum"]), "inputs": ["x", "y"]},
    }
    return model_data(parts, subsystems, mission_time=300, demand=rng.choice([1, 2]), **groups)


class WholeChain:
    """A state has an entry per copy, and last the number of members that the common cause has down, weakest first."""

    def __init__(self, data):
        self.data, parts = data, data["components"]
        self.copies = [name for name, part in parts.items() for _ in range(part.get("count", 1))]
        self._own = {name: part.get("failure_rate") for name, part in parts.items()}
        self._weakest, self._shocks = [], {}
        for group in data.get("common_causes", {}).values():
            self._weakest = sorted(group["members"], key=lambda name: -self._own[name])
            rates = [*(group["beta"] * self._own[name] for name in self._weakest), 0]
            self._shocks = {depth: rates[depth - 1] - rates[depth] for depth in range(1, len(rates))}
            self._own |= {name: self._own[name] * (1 - group["beta"]) for name in self._weakest}
            # A shock that fails a single copy is one of that copy's own failures.
            if self.copies.count(self._weakest[0]) == 1:
                self._own[self._weakest[0]] += self._shocks.pop(1)
        sizes = [range(len(parts[name].get("states", "01"))) for name in self.copies]
        self.states = list(itertools.product(*sizes, [0, *self._shocks]))
        number = {state: at for at, state in enumerate(self.states)}
        self.moves = [
            (number[state], number[(*state[:at], to, *state[at + 1 :])], rate, at)
            for state in self.states
            for at, to, rate in self._moves(state)
        ]
        self.rates = np.zeros((len(number), len(number)))
        for source, target, rate, _ in self.moves:
            self.rates[source, target] += rate
            self.rates[source, source] -= rate
        self.levels = [self._levels(state) for state in self.states]

    def _moves(self, state):
        parts = self.data["components"]
        broken = [at for at, name in enumerate(self.copies) if state[at] and "states" not in parts[name]]
        waiting = []
        for crew in self.data.get("crews", {}).values():
            waiting += [at for name in crew["members"] for at in broken if self.copies[at] == name][crew["size"] :]
        for at, name in enumerate(self.copies):
            part = parts[name]
            names = [each["name"] for each in part.get("states", ())]
            for step in part.get("transitions", ()):
                yield from [(at, names.index(step["to"]), step["rate"])] * (names[state[at]] == step["from"])
            if not names and not state[at]:
                running = part["count"] - sum(self.copies[each] == name for each in broken)
                yield at, 1, self._own[name] * (part["count"] / running) ** part.get("load_exponent", 0)
            elif not names and at not in waiting:
                yield at, 0, 1 / part["repair_time"]
        yield from ((len(self.copies), depth, rate) for depth, rate in self._shocks.items() if depth > state[-1])
        if state[-1]:
            yield len(self.copies), 0, 1 / parts[self._weakest[0]]["repair_time"]

    def _levels(self, state):
        levels = {}
        for name, part in self.data["components"].items():
            own = [each["level"] for each in part["states"]] if "states" in part else [part["level"], 0]
            copies = [own[state[at]] for at, each in enumerate(self.copies) if each == name]
            levels[name] = plain_rule(part.get("combine", "parallel"), copies, 1) * (
                name not in self._weakest[: state[-1]]
            )
        for name, node in self.data["subsystems"].items():
            levels[name] = plain_rule(node["rule"], [levels[each] for each in node["inputs"]], node.get("k"))
        return levels

    def is_up(self, node, demand):
        return np.array([each[node] >= demand for each in self.levels])

    def at(self, time, kept=slice(None)):
        rates = self.rates[kept][:, kept]
        return expm_multiply(sparse.csr_array(rates.T * time), np.eye(1, len(rates))[0])

    def mean_until(self, time):
        size = len(self.rates)
        growing = sparse.block_array(
            [[sparse.csr_array(self.rates.T), None], [sparse.eye_array(size), sparse.csr_array((size, size))]]
        )
        return expm_multiply(growing.tocsr() * time, np.eye(1, 2 * size)[0])[size:] / time

    def steady(self):
        return linalg.solve(np.vstack([np.ones(len(self.rates)), self.rates.T[1:]]), np.eye(1, len(self.rates))[0])

    def outages(self, chances, is_up):
        """An hour, by the name of the part whose failure sets them off; None for the common cause."""
        found = {}
        for source, target, rate, at in self.moves:
            if is_up[source] and not is_up[target]:
                name = [*self.copies, None][at]
                found[name] = found.get(name, 0) + chances[source] * rate
        return found

    def mean_first_outage(self, is_up):
        return linalg.solve(-self.rates[is_up][:, is_up], np.ones(is_up.sum()))[0]
