import polars as pl
import pytest

from schemas.source_settings import Classes
from tasks.record.classes.classify import cell_labels, classify, components
from tasks.record.misspellings import similar_feeders

CAUSES = {
    "load_shedding": "L/S|L/S GS|330KV L/S|T/LS|LOAD-SHEDDING|Scheduled load shedding|Shed Firm Load"
    "|Délestage|Alívio de carga|Deslastre de carga|Load reduction"
    "|Tripped on U/F|Low generation|Déficit de production|Mgao wa umeme|تخفيف الأحمال|लोड शेडिंग|线路限电"
    "|Restored after L/S|No fault, charged after load shedding|Tripped due to load shedding|Transformer limitation"
    "|load sheeding|Loadsheading|Rostring|Opened for load mgt|Over drawal|DÃ©lestage|D&eacute;lestage|Ð“ÐŸÐ’",
    "planned": "MTNC|MTCE|Permit|Maintenance|Planned work to repair fault"
    "|Manutenção preventiva|Mantenimiento programado|Travaux programmés|S/D"
    "|LC|Bush clearing|Bakım çalışması|Con preavviso|Плановый ремонт|صيانة|Bảo trì"
    "|TERENCANA|计划停电|Theo kế hoạch|Bildirimli|Oil filtration|Shutdown for theft checks|ตามแผน",
    "upstream": "Loss of supply|Grid collapse|TCN|Défaut amont|Power Supply|000 Power supply|Grid fail"
    "|33kV supply failure|132 KV incoming failed|No supply from the grid|NGCP outage|Supply failed from GSS"
    "|I/C fail|Loss of 132kV supply|No supply from GSS|Upstream outage",
    "forced": "E/F|O/C & E/F|Inst. E/F|B/F|lack of maintenance|lack of proper maintenance|cattle shed fire"
    "|Unplanned|not scheduled|un-planned|Não Programada|No programada|Non programmé|Falta de manutenção"
    "|Défaut d'entretien|Emergency maintenance|fault during maintenance|490 Maintenance, other|O/L S/S"
    "|not load shedding|Unpermitted digging|Tree shedding branches|Relay power supply|Customers notified"
    "|Tripped, and charged after load reduction|E/S/D|Urgent maintenance|Maintenance crew contact"
    "|DC supply failure|33kV supply failure, tree|Low line clearance|Tripped, low frequency relay failed|U/G fault"
    "|Внеплановый ремонт|Plansız bakım|Senza preavviso|TIDAK TERENCANA|非计划停电|计划外|nicht geplant|niet gepland"
    "|ikke planlagt|Không theo kế hoạch|Ngoài kế hoạch|غير مبرمج|не плановое|ไม่ตามแผน|गैर नियोजित"
    "|Tripped after load shedding|Post loadshedding trip|Failed to hold after L/S|Cable theft during load shedding"
    "|Fault during planned work|Maloperation during testing|Upstream fuse blown|Upstream protective device|LS fuse"
    "|No supply from DT"
    "|Shredding machine hit pole|Restoring supply|Tripped on overdrawal|N. Programada|U/Planned"
    "|NÃ£o Programada|NÃƒO PROGRAMADA|N\ufffdo Programada|N?o Programada|N&atilde;o Programada|N\\u00e3o Programada",
}


def classed(outage_type, cause, **own):
    return classify(
        pl.Series([outage_type], dtype=pl.String), pl.Series([cause], dtype=pl.String), Classes(**own)
    ).row(0)[:2]


@pytest.mark.parametrize("expected", CAUSES)
def test_built_in_words(expected):
    causes = pl.Series(CAUSES[expected].split("|"))
    labels = classify(causes.clear(len(causes)), causes, Classes()).with_columns(causes.alias("cause"))
    assert labels.filter(pl.col("outage_class") != expected).rows() == []


@pytest.mark.parametrize(
    ("outage_type", "cause", "expected"),
    [
        ("Planned", "L/S", ("load_shedding", "cause: l/s")),
        ("Planned", "Lightning", ("planned", "outage_type: planned")),
        ("Unplanned", "Maintenance", ("forced", "outage_type: unplanned")),
        ("Unplanned", "Loss of supply", ("upstream", "cause: loss of supply")),
        ("Sustained", "Maintenance", ("planned", "cause: maintenance")),
        (None, "Gremlins", ("forced", "default")),
        (None, None, ("forced", "default")),
    ],
)
def test_which_column_decides(outage_type, cause, expected):
    assert classed(outage_type, cause) == expected


def test_the_users_words_come_first_and_are_only_text():
    own = {
        "upstream": ["Foreign Trouble", "a+(b"],
        "forced": ["L/S relay"],
        "planned": ["=work", "检修"],
        "load_shedding": ["L/S"],
    }
    causes = [
        "FOREIGN  trouble",
        "a+(b",
        "L/S relay fault",
        "Work",
        "poor work",
        "线路检修中",
        "no foreign trouble",
        "aab",
    ]
    assert [classed(None, cause, **own)[0] for cause in causes] == [
        "upstream",
        "upstream",
        "forced",
        "planned",
        "forced",
        "planned",
        "forced",
        "forced",
    ]


def test_the_users_words_hold_even_where_they_are_mentioned_in_passing():
    assert classed(None, "Trip after L/S", load_shedding=["after L/S"])[0] == "load_shedding"


def test_components_are_read_from_the_cause():
    causes = pl.Series(
        ["Tree on line", "XFMR fuse blown", "Cabo rompido", "Disjoncteur", "Lightning", "Online", None]
    )
    assert components(causes).to_list() == ["line", "transformer", "cable", "breaker", None, None, None]


def test_misspellings_are_told_from_sister_feeders():
    rows = {
        "Ikorodu 1": 50,
        "Ikorudu 1": 1,
        "Ikorodu 2": 1,
        "Ikorodu II": 1,
        "Ikorodu A": 9,
        "Ikorodu B": 1,
        "007": 5,
        "7": 4,
        "Marina": 9,
        "Marine": 8,
    }
    feeders = pl.DataFrame({"feeder": list(rows), "log_rows": list(rows.values()), "is_registered": False})
    assert feeders.select("feeder", similar_feeders(feeders)).drop_nulls().rows() == [
        ("Ikorudu 1", "Ikorodu 1"),
        ("7", "007"),
    ]


def test_cause_categories():
    expected = {
        "Tree down in a storm": "vegetation",
        "Wind storm": "weather",
        "Lightning hit a tree": "lightning",
        "Bird contacting our wires": "wildlife",
        "Cable fault": "equipment",
        "Cable dug up": "public",
        "L/S": "supply",
        "Tree trimming": "planned",
        "Under investigation": "unknown",
        None: "unknown",
        "Gremlins": "other",
    }
    causes = pl.Series(list(expected))
    assert (
        dict(zip(causes, classify(causes.clear(len(causes)), causes, Classes())["cause_category"]))
        == expected
    )


def test_a_name_with_its_voltage_or_the_word_feeder_may_be_the_same_feeder():
    names = [
        "11kV Hill Road",
        "Hill Rd Fdr",
        "HILL ROAD 11 KV FEEDER",
        "33kV Hill Road",
        "Hill Road 2",
        "Hill Road No. 2",
    ]
    feeders = pl.DataFrame({"feeder": names, "log_rows": range(20, 14, -1), "is_registered": False})
    assert similar_feeders(feeders).to_list() == [None, names[0], names[0], None, None, names[4]]


def test_protection_that_operated_is_not_what_failed():
    causes = pl.Series(["CB tripped", "Recloser opened, cable fault", "Breaker failed to close"])
    assert components(causes).to_list() == [None, "cable", "breaker"]
    categories = classify(causes.clear(len(causes)), causes, Classes())["cause_category"]
    assert categories.to_list() == ["unknown", "equipment", "equipment"]


def test_a_cell_has_one_class_whatever_was_classed_before_it_or_beside_it(monkeypatch):
    causes = pl.Series(["L/S", "Tripped after L/S", "Maintenence", "NÃ£o programada", None, "Goats"])
    many = pl.concat([causes, pl.Series([f"Pole {number} broken" for number in range(600)])])
    monkeypatch.setattr("tasks.record.classes.classify.MOST_REMEMBERED", 3)
    for own in (Classes(), Classes(planned=["goats"]), Classes()):
        alone = [cell_labels(causes[place : place + 1], own).row(0) for place in range(len(causes))]
        assert alone == cell_labels(causes, own).rows() == cell_labels(many, own).head(len(causes)).rows()
        assert alone[-1][0] == ("planned" if own.planned else None)
