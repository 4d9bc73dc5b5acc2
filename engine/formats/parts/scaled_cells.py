"""Replaces the numbers that a format shows scaled by what they mean under their heading."""

from engine.formats.grid import Scaled
from engine.formats.parts.account import Weight
from engine.formats.parts.table import Sheet
from engine.formats.spreadsheets.scaling import as_meant, scale_doubt, split_unit


def settle_scaled_cells(sheet: Sheet) -> None:
    for column in sheet.columns if not sheet.grid.delimiter else ():
        # A resource's unit may stand in its heading with no brackets, as in 'Cost k€'.
        last_word = column.heading.rpartition(" ")[2]
        unit = column.unit or (last_word if split_unit(last_word).multiplier > 1 else "")
        is_doubted = False
        for _, cells in sheet.rows if column.role != "ignore" else ():
            if not isinstance(cell := cells[column.position], Scaled):
                continue
            cells[column.position], is_sure = meant = as_meant(cell, unit)
            if cell and not is_sure and not is_doubted:
                is_doubted = True
                sheet.account.doubt(Weight.ARITHMETIC, scale_doubt(column.heading, cell, meant.cell))
            elif cell and is_sure:
                sheet.account.assume(
                    "A number format that shows thousands or millions does not change the amount held: {}.",
                    column.title,
                )
