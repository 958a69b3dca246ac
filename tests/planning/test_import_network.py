"""OpenDSS circuits, against OpenDSS's own RelCalc."""

import polars as pl
import pytest

from flows.cli import main
from tests.support.pipeline import analyse, make_project
from tests.support.shared import one, shared

opendssdirect = pytest.importorskip("opendssdirect")

SMALL = """new circuit.small bus1=Grid
new transformer.main buses=[Grid Bus] pctperm=100 repair=50
new line.head bus1=Bus bus2=A length=2 units=km
new transformer.ra phases=1 buses=[A.1 B.1] faultrate=0.1 pctperm=100 repair=10
new transformer.rb phases=1 buses=[A.2 B.2] faultrate=0.3 pctperm=100 repair=2
new line.spur bus1=C bus2=B length=1 units=mi faultrate=0.5 pctperm=100 repair=2
new line.drop bus1=C bus2=D length=500 units=ft
new line.link bus1=A bus2=C switch=yes enabled=no
new load.one bus1=B numcust=30 kw=10
new load.two bus1=C.1 phases=1 numcust=70 kw=20
new fuse.f monitoredobj=line.spur monitoredterm=2 switchedterm=2
new energymeter.east line.head 1
"""


def imported(root, script, *options):
    (root / "it's.dss").write_text(script)
    return main(["import-network", str(root / "it's.dss"), "--project", str(root), *options])


def relcalc(script):
    dss = opendssdirect.dss.NewContext()
    dss.Basic.AllowChangeDir(False)
    for line in (*script.splitlines(), "set maxiterations=100 controlmode=off", "solve", "relcalc restore=n"):
        dss.Text.Command(line)
    dss.Meters.First()
    return dss.Meters.SAIFI(), dss.Meters.SAIDI()


IEEE_123 = (
    'redirect "{0}/123Bus/IEEE123Master.dss"\nnew energymeter.m line.L115 1\nnew '
    "relay.r monitoredobj=line.L115\n"
)
IEEE_8500 = (
    'redirect "{0}/8500-Node/Master.dss"\nnew energymeter.m line.ln5815900-1 1\nnew relay.r '
    "monitoredobj=line.ln5815900-1\n"
    'redirect "{0}/8500-Node/TplxFaultrate.dss"\nredirect "{0}/8500-Node/Fuses.DSS"\n'
)


@pytest.mark.parametrize(
    ("script", "saifi", "site"),
    [
        (IEEE_123, 0.779640, None),
        (
            IEEE_123 + "new recloser.c monitoredobj=line.L116\nnew fuse.f monitoredobj=line.L13",
            0.420077,
            None,
        ),
        (IEEE_8500, 2.001473, ("ln6290228-2", 1.523824)),
        (IEEE_8500 + "batchedit transformer..* pctperm=100 repair=24", 7.327385, None),
    ],
    ids=["123", "123 with devices", "8500", "8500 with transformers"],
)
def test_the_ieee_feeders_equal_relcalc(tmp_path, script, saifi, site):
    script = script.format(shared("data/opendss"))
    assert imported(make_project(tmp_path), script) == 0
    tables = analyse(tmp_path)
    row = one(tables["network_indices"], level="system")
    assert (row["saifi"], row["saidi_minutes"] / 60) == pytest.approx(relcalc(script), abs=1e-6)
    assert round(row["saifi"], 6) == saifi
    if site:
        assert round(one(tables["recloser_sites"], section=site[0])["saifi_after"], 6) == site[1]


def test_banks_devices_ties_and_rates_from_the_log(tmp_path, capsys):
    log = (
        "feeder,start,duration_minutes,cause\nOjo,2023-01-01 10:00,60,Conductor "
        "snapped\nOjo,2023-12-31 10:00,60,Conductor snapped\n"
    )
    assert (
        imported(make_project(tmp_path, outages=log), SMALL, "--feeder", "Ojo", "--switching-hours", "0.5")
        == 0
    )
    assert "2 sections take their failure rates from the log" in capsys.readouterr().out
    rows = pl.read_csv(tmp_path / "inbox/sections/opendss_small.csv")
    assert rows.select("section", "from_node", "device", "failures_per_year").rows() == [
        ("drop", "c", "none", None),
        ("head", "bus", "breaker", None),
        ("link", "a", "tie", 0),
        ("spur", "b", "fuse", 0.5),
        ("transformer.main", "grid", "none", 0),
        ("transformer.ra", "a", "none", 0.4),
    ]
    assert one(rows, section="transformer.ra")["repair_hours"] == 4
    per_km = 2 / (2 + 1.609344 + 0.1524)
    found = one(analyse(tmp_path)["network_indices"], subject="Ojo", customers=100)
    assert found["saifi"] == pytest.approx(2 * per_km + 0.4 + 0.7 * (0.5 + 0.1524 * per_km))


def test_a_default_rate_per_foot_is_not_taken_unasked(tmp_path, capsys):
    for options, rate in (((), None), (("--rates", "model"), 10)):
        assert imported(make_project(tmp_path), SMALL, *options) == 0
        assert (
            one(pl.read_csv(tmp_path / "inbox/sections/opendss_small.csv"), section="drop")[
                "failures_per_year"
            ]
            == rate
        )
        assert "OpenDSS's default failure rate" in capsys.readouterr().out


def test_circuits_are_kept_apart_and_a_bad_script_is_explained(tmp_path, capsys):
    other = SMALL.replace("circuit.small", "circuit.other")
    assert imported(make_project(tmp_path), SMALL) == 0
    assert imported(tmp_path, other) == 2 and "Add --prefix" in capsys.readouterr().err
    assert (
        imported(tmp_path, other, "--prefix", "../2 ") == 0
        and len(list(tmp_path.glob("inbox/nodes/*.csv"))) == 2
    )
    for script, words in (
        ("new circuit.a\nnew gadget.b", "line: 2"),
        ("new circuit.a", "has no line"),
        ("", "cannot load"),
    ):
        assert imported(tmp_path, script) == 3 and words in capsys.readouterr().err
    assert imported(tmp_path, f"{SMALL}doscmd touch {tmp_path}/ran") == 3 and not (tmp_path / "ran").exists()
