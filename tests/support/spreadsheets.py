"""Writes random systems as people's spreadsheets. Their reliability is worked out here, apart from the engine."""

import csv
import io
import math
import random
from dataclasses import dataclass, field

import openpyxl
from openpyxl.styles import Alignment, Font

NAMES = ["Pump", "Fan", "Relay", "Valve", "Sensor", "Diode", "Motor", "Filter", "Seal", "Fuse", "Switch", "Lamp"]
COUNT_HEADINGS = ["Qty", "Quantity", "Qty per assy", "Number of units", "Anzahl", "Quantité", "数量", "No. off"]
# A heading, and what to multiply a rate in FIT by.
RATE_HEADINGS = {"FIT": 1, "Failure rate (FIT)": 1, "λ (1/h)": 1e-9, "Failure rate per million hours": 1e-3}


@dataclass
class Item:
    name: str
    count: int = 1
    # How many copies must work, and whether the others wait.
    needed: int = 1
    is_standby: bool = False
    fit: float = 0.0
    factor: float = 1.0
    duty: float = 1.0
    parts: list = field(default_factory=list)
    is_fitted: bool = True

    @property
    def each(self):
        """In FIT, as a parts count has it."""
        return sum(part.line for part in self.parts) if self.parts else self.fit * self.factor * self.duty

    @property
    def line(self):
        return self.each * self.count * self.is_fitted

    def reliability(self, hours):
        if not self.is_fitted:
            return 1.0
        if self.is_standby:
            mean = self.needed * self.each * 1e-9 * hours
            return math.exp(-mean) * sum(mean**at / math.factorial(at) for at in range(self.count - self.needed + 1))
        one = math.prod(p.reliability(hours) for p in self.parts) if self.parts else math.exp(-self.each * 1e-9 * hours)
        working = range(self.needed, self.count + 1)
        return sum(math.comb(self.count, at) * one**at * (1 - one) ** (self.count - at) for at in working)


class Spreadsheet:
    def __init__(self, seed):
        rng = self.rng = random.Random(seed)
        self.tree = rng.choice(["flat", "parent", "level", "outline", "indent"])
        self.is_workbook = self.tree == "indent" or rng.random() < 0.25
        self.redundancy = rng.choice([None, None, "1oo2", "2/3", "N+1", "required", "standby"])
        self.rates = rng.choice(["plain", "plain", "mtbf", "unit column", "with line"])
        self.has = {style for style in ("factor", "duty", "unfitted", "footnote", "title") if rng.random() < 0.3}
        self.has |= {style for style in ("roll-up", "total") if rng.random() < 0.5 and self.rates != "mtbf"}
        self.is_by_designators = self.tree == "flat" and not self.redundancy and rng.random() < 0.4
        self.years = rng.choice([None, 3, 5])
        self.count_heading, self.rate_heading = rng.choice(COUNT_HEADINGS), rng.choice(list(RATE_HEADINGS))
        self._assemblies = 0
        self.items = self._items(0 if self.tree == "flat" else 2)
        self.reliability = math.prod(item.reliability(8760 * (self.years or 1)) for item in self.items)
        self.rows = list(self._rows(self.items, None, ""))
        self.headings = list(dict.fromkeys(key for row, _, _ in self.rows for key in row))

    def _items(self, depth):
        rng, items = self.rng, []
        for at, name in enumerate(rng.sample(NAMES, rng.randint(3, 4))):
            count = rng.choice([1, 1, 2, 3, 4])
            item = Item(name, count, count)
            if depth and (at == 0 or rng.random() < 0.3):
                self._assemblies += 1
                item.name, item.parts = f"Module {chr(64 + self._assemblies)}", self._items(depth - 1)
            else:
                item.fit = rng.randint(100, 9000) + 0.25
                item.factor = rng.choice([1, 2, 0.5, 3]) if "factor" in self.has else 1
                item.duty = rng.choice([1, 0.5, 0.25]) if "duty" in self.has else 1
                item.is_fitted = not ("unfitted" in self.has and at == 1)
            if self.redundancy and count > 1 and not (item.parts and self.redundancy == "standby"):
                item.needed = count - 1 if self.redundancy == "N+1" else rng.randint(1, count - 1)
                item.is_standby = self.redundancy == "standby"
                item.needed = 1 if item.is_standby else item.needed
            items.append(item)
        return items

    def _rate_cells(self, fit, line):
        scale = RATE_HEADINGS[self.rate_heading]
        if self.rates == "mtbf":
            return {"MTBF (hours)": 1e9 / fit}
        if self.rates == "unit column":
            unit, scale = self.rng.choice([("FIT", 1), ("FPMH", 1e-3), ("per year", 8760e-9)])
            return {"Failure rate": fit * scale, "Unit": unit}
        cells = {self.rate_heading: fit * scale} if fit else {}
        return cells | ({"Total failure rate (FIT)": line} if self.rates == "with line" else {})

    def _rows(self, items, parent, number):
        for at, item in enumerate(items, 1):
            depth, outline = number.count("."), f"{number}{at}"
            place = {"parent": {"Parent": parent}, "level": {"Level": depth + 1}, "outline": {"Item": outline}}
            row = place.get(self.tree, {}) | {"Name": item.name}
            if self.is_by_designators:
                row["Designators"] = ", ".join(f"{item.name[0]}{at}{copy}" for copy in range(item.count))
            else:
                row[self.count_heading] = item.count
            if self.redundancy == "required":
                row["Qty required"] = item.needed
            elif item.needed < item.count:
                votes = {"1oo2": f"{item.needed}oo{item.count}", "2/3": f"{item.needed}/{item.count}"}
                row["Redundancy"] = votes.get(self.redundancy, self.redundancy)
            if not item.parts:
                row |= self._rate_cells(item.fit, item.line)
                row |= {"πQ": item.factor} if "factor" in self.has else {}
                row |= {"Duty cycle": f"{item.duty:.0%}"} if "duty" in self.has else {}
            elif "roll-up" in self.has:
                row |= self._rate_cells(item.each, item.line)
            is_struck = not item.is_fitted and self.is_workbook
            row |= {"DNP": "x"} if not item.is_fitted and not is_struck else {}
            yield row, depth, is_struck
            yield from self._rows(item.parts, item.name, f"{outline}.")
        if parent is None and "total" in self.has:
            total = sum(item.line for item in items)
            yield {"Name": "Total"} | self._rate_cells(0 if self.rates == "with line" else total, total), 0, False

    def file(self, renamed=None):
        """Its content and its name. `renamed` maps a heading to what is written in its place."""
        above = [["Prediction for the test rig"], []] * ("title" in self.has)
        above += [["Mission time", f"{self.years} years"]] * bool(self.years)
        above.append([(renamed or {}).get(heading, heading) for heading in self.headings])
        below = [[], ["Note: rates are from the makers' data sheets."]] * ("footnote" in self.has)
        rows = [*above, *([row.get(heading) for heading in self.headings] for row, _, _ in self.rows), *below]
        if self.is_workbook:
            book, content = openpyxl.Workbook(), io.BytesIO()
            for row in rows:
                book.active.append(row)
            for line, (_, depth, is_struck) in enumerate(self.rows, len(above) + 1):
                cell = book.active.cell(line, self.headings.index("Name") + 1)
                cell.alignment, cell.font = Alignment(indent=depth * (self.tree == "indent")), Font(strike=is_struck)
            book.save(content)
            return content.getvalue(), "parts.xlsx"
        text, is_continental = io.StringIO(), len(self.rows) % 2
        csv.writer(text, delimiter=",;"[is_continental]).writerows(
            [f"{cell:.14E}".replace(".", ".,"[is_continental]) if isinstance(cell, float) else cell for cell in row]
            for row in rows
        )
        return text.getvalue().encode(), "parts.csv"
