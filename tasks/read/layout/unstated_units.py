"""Finds the unit of a column whose values cannot be in the usual one."""

import polars as pl

from schemas.inputs import INPUTS
from schemas.questions import Choice
from schemas.settings import ReadOptions
from tasks.read.layout.customer_parts import added_up
from tasks.read.layout.heading_units import multiple_in, unit_in
from tasks.read.layout.model import Layout
from tasks.read.layout.products import FEWEST_ROWS_TO_COMPARE
from tasks.read.layout.profile import Profile

# The range in which most of a column's values lie in its own unit, and the units that it may be in otherwise.
USUAL = {
    "voltage_kv": (0, 1200, ["V"]),
    **dict.fromkeys(("dielectric_kv", "dielectric_1mm_kv", "dielectric_2mm_kv"), (0, 1000, ["V"])),
    "interfacial_tension_mn_m": (0.1, float("inf"), ["N/m"]),
    # A spreadsheet stores 65% as 0.65.
    "peak_load_pct": (2.5, float("inf"), ["pu"]),
    **dict.fromkeys(("success_probability", "share_removed"), (0, 2.5, ["%"])),
    "switching_hours": (0, 12, ["minutes", "seconds"]),
    "length_km": (0, 1000, ["m", "ft"]),
}
# Paper is spent at about 5 ppm, so a column that passes this is in ppb.
MOST_FURAN_PPM = 30
# What a typical outage drops, for each customer and in all. The wrong unit is out a thousandfold.
KW_A_CUSTOMER, MOST_KW = (0.02, 100.0), 1e6


def _unsettled(name: str, layout: Layout, profiles: list[Profile], options: ReadOptions) -> Profile | None:
    is_open = name in layout.columns and not options.unit_of(name)
    return profiles[layout.columns[name][0]] if is_open else None


def find_units(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    for name, (least, most, (unit, *others)) in USUAL.items():
        column = _unsettled(name, layout, profiles, options)
        if not column or unit_in(column.heading, INPUTS[options.kind][name]) not in (None, 1):
            continue
        # Of a ratio such as 11000/415, the first number is used.
        numbers = column.numbers.fill_null(column.values.str.extract(r"^(\d+) ?/").cast(pl.Float64))
        given = numbers.filter(numbers > 0)
        if int((~given.is_between(least, most)).sum()) <= len(given) / 2:
            continue
        layout.units[name] = unit
        own = INPUTS[options.kind][name].column.unit.replace("0 to 1", "fraction")
        text = f"{column.described} is read in {unit}, since its values rule out the usual unit"
        if others:
            layout.ask(
                name, f"{text}.", *(Choice(name, each, table="units") for each in (unit, *others, own))
            )
        else:
            layout.notes.append(f'{text}; set units.{name} = "{own}" if that is wrong')


def doubt_load_unit(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A heading may say MW over figures in kW, or the reverse."""
    column = _unsettled("load_kw", layout, profiles, options) if options.kind == "outages" else None
    if not column or not (scale := unit_in(column.heading, INPUTS["outages"]["load_kw"])):
        return
    kw = column.numbers * scale * multiple_in(column.heading)
    customers = [profiles[position] for position in layout.columns.get("customers_interrupted", [])]
    if any(each.numbers.count() for each in customers):
        loads, (least, most), unit = kw / added_up(customers), KW_A_CUSTOMER, "kW for each customer"
    else:
        loads, (least, most), unit = kw, (0.0, MOST_KW), "kW"
    known = loads.filter(loads.is_finite() & (loads > 0))
    if len(known) >= FEWEST_ROWS_TO_COMPARE and not least <= (usual := known.quantile(0.5) or 0) <= most:
        layout.ask(
            "load_unit",
            f"By its heading, {column.described} is usually {round(usual, 4):,.10g} {unit}. It may be in another unit.",
            Choice("load_unit", "kW"),
            Choice("load_unit", "MW"),
        )


def find_furan_unit(layout: Layout, profiles: list[Profile], options: ReadOptions) -> None:
    """A wrong unit would be out a thousandfold, so furans are used without one only if they cannot be in ppm."""
    column = _unsettled("furan_ppm", layout, profiles, options)
    if not column or unit_in(column.heading, INPUTS[options.kind]["furan_ppm"]):
        return
    if column.cells.str.contains("(?i)pp[mb]").any():
        return
    if (column.values.str.replace(",", ".").cast(pl.Float64, strict=False) > MOST_FURAN_PPM).any():
        layout.units["furan_ppm"], outcome = "ppb", "It is too high for ppm, and is read as ppb."
    else:
        outcome = "It is not used."
        del layout.columns["furan_ppm"]
    if column.values.count():
        layout.ask(
            "furan_unit",
            f"{column.described} gives furans with no unit. {outcome}",
            Choice("furan_unit", "ppb"),
            Choice("furan_unit", "ppm"),
        )
