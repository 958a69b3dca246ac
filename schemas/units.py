"""The units that inputs may be written in."""


def _spellings(units: dict[str, float]) -> dict[str, float]:
    return {word: float(scale) for words, scale in units.items() for word in words.split()}


MINUTES = _spellings(
    {
        "ms": 1 / 60_000,
        "s sec secs second seconds seg segundos secondes": 1 / 60,
        "m min mins minute minutes minuto minutos minuten minuti menit dakika мин mn": 1,
        "h hr hrs hour hours hora horas heure heures std stunden saat jam": 60,
        "d day days dia dias jour jours": 1440,
    }
)
METRES = _spellings({"m metres meters": 1, "km kms": 1000, "ft feet": 0.3048, "mi miles": 1609.344})
# For each canonical unit, what a value in another unit is multiplied by.
UNITS: dict[str, dict[str, float]] = {
    "minutes": MINUTES,
    "hours": {word: scale / 60 for word, scale in MINUTES.items()},
    "kW": _spellings({"w": 0.001, "kw": 1, "mw": 1000}),
    "kVA": _spellings({"kva": 1, "mva": 1000}),
    "kV": _spellings({"v volts": 0.001, "kv": 1}),
    "mV": _spellings({"mv": 1}),
    "km": {word: scale / 1000 for word, scale in METRES.items()},
    "m": METRES,
    "mm": _spellings({"mm": 1, "in inch": 25.4, "mil mils": 0.0254}),
    "%": _spellings({"% pct": 1, "pu": 100}),
    "0 to 1": _spellings({"% pct percent": 0.01, "fraction": 1}),
    "years": _spellings({"y yr yrs year years": 1, "months": 1 / 12}),
    "ppm": _spellings({"ppm ppmv ul/l mg/kg mg/l": 1, "ppb ug/kg ug/l": 0.001}),
    "mN/m": _spellings({"mn/m dyn/cm dyne/cm dynes/cm": 1, "n/m": 1000}),
    "": _spellings({"customers customer consumers clientes clients households nos trips 軒 戸 户": 1}),
}
