import gzip
import io
import json
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.formats import FORMS, delimited, ods, xlsx, zipped
from tests.support.reading import accepted, check, read

HEADINGS = ["Feeder", "Start", "End", "Cause", "Customers", "Load (MW)"]
# The 25th settles the order of day and month, and 0.5 the decimal mark.
FIRST = ["São João", datetime(2024, 3, 25, 8, 30), datetime(2024, 3, 25, 9, 0), "Manutenção", 12, 0.5]
OUTAGE = st.tuples(
    st.sampled_from(["007", "Ikeja 11kV", "São João", 'O\'Neil, "North"']),
    st.integers(0, 500_000).map(lambda minutes: datetime(2024, 1, 1) + timedelta(minutes=minutes)),
    st.none() | st.integers(0, 4000),
    st.sampled_from([None, "L/S", "Tree; wind, rain", "Árvore", "two\nlines"]),
    st.none() | st.integers(0, 50_000),
    st.none() | st.integers(0, 9999).map(lambda kw: kw / 1000),
).map(lambda row: [*row[:2], None if row[2] is None else row[1] + timedelta(minutes=row[2]), *row[3:]])


@settings(max_examples=6)
@given(st.lists(OUTAGE, min_size=3, max_size=12))
def test_the_same_outages_in_any_form_give_the_same_table(tmp_path, outages):
    rows = [HEADINGS, FIRST, *outages]
    plain = read(tmp_path, delimited(rows), zone="Africa/Lagos")
    assert (
        plain.outcome.rows_read == len(rows) - 1
        and plain.rejected.is_empty()
        and not plain.outcome.values_unreadable
    )
    for name, write in FORMS.items():
        result = read(tmp_path, write(rows), name="export", zone="Africa/Lagos")
        assert (result.outcome.reason, result.accepted.rows()) == (None, plain.accepted.rows()), name


@settings(max_examples=25)
@given(
    st.lists(
        st.sampled_from(
            [
                "A,2024-03-25 10:00,5",
                "A,2024-03-25 10:00,7",
                "B,2024-03-26,x",
                "A,never,1",
                ",2024-03-25,",
                "A,2024-03-27,1,2",
                'A,2024-03-28,"3',
            ]
        ),
        max_size=12,
    ),
    st.sampled_from(["steps", "last"]),
)
def test_the_row_counts_always_add_up(tmp_path, lines, revisions):
    counts = check(tmp_path, "\n".join(["feeder,start,customers", *lines]), revisions=revisions).counts
    assert counts.pop("rows_read") == len(lines) == sum(counts.values())


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "São João"), ("cp1251", "Подстанция Северная линия"), ("cp932", "変電所の配電線")],
)
def test_a_code_page_is_guessed_and_the_guess_is_reported(tmp_path, encoding, name):
    result = read(tmp_path, f"feeder,start\n{name},2024-03-25\n".encode(encoding))
    assert result.accepted["feeder"].item() == name and f"guessed as {encoding}" in result.outcome.notes


def test_a_setting_overrides_the_guess(tmp_path):
    content = "feeder,start\nŁódź,2024-03-25\n".encode("cp1250")
    assert accepted(tmp_path, content, "feeder", encoding="cp1250") == [("Łódź",)]
    assert "not Unicode" in read(tmp_path, content, encoding="utf-8").outcome.reason


@pytest.mark.parametrize("cause", ["Ångström 変電所", '5" Ångström'], ids=["regular", "with a stray quote"])
def test_utf_8_is_whole_and_checked_far_into_a_file(tmp_path, cause):
    content = "feeder,start,cause\r\n" + "".join(f"Å{n},2024-03-25,{cause}\r\n" for n in range(9000))
    assert accepted(tmp_path, content, "feeder", "cause") == [(f"Å{n}", cause) for n in range(9000)]
    damaged = content.encode() + b"A,2024-03-25,\xe9\r\n"
    assert "not utf-8 text" in read(tmp_path, damaged, encoding="utf-8").outcome.reason


def test_stray_quotes_and_separators_cost_no_other_row(tmp_path):
    lines = [
        'A,2024-03-01,5" pole,1',
        'B,2024-03-02,"never closed,2',
        "C,2024-03-03,ok,3",
        'D,2024-03-04,6" pole",4',
        "E,2024-03-05,wind, rain,5",
    ]
    result = read(tmp_path, "\n".join(["feeder,start,cause,customers", *lines]))
    assert result.accepted["customers_interrupted"].to_list() == [1, 2, 3, 4]
    assert (
        result.rejected["source_row"].item() == 6
        and json.loads(result.rejected["raw"].item())["column 5"] == "5"
    )


def test_a_file_without_headings_is_mapped_by_position(tmp_path):
    content = "x,A,25/03/2024,08:30\ny,B,26/03/2024,09:30\n"
    assert "header = false" in read(tmp_path, content).outcome.reason
    mapping = {"header": False, "columns": {"feeder": 2, "started_at": [3, 4]}}
    assert accepted(tmp_path, content, "feeder", "started_at", **mapping) == [
        ("A", "2024-03-25 08:30"),
        ("B", "2024-03-26 09:30"),
    ]


def test_a_mapped_heading_that_is_absent_is_named(tmp_path):
    reason = read(
        tmp_path, "feeder,start,Reason Code\nA,2024-03-25,L/S\n", columns={"cause": "Reason Cod"}
    ).outcome.reason
    assert 'no column "Reason Cod"' in reason and 'Did you mean "Reason Code"' in reason


def test_a_nigerian_monthly_workbook(tmp_path):
    titles = [["DISTRIBUTION COMPANY"], ["11KV FEEDER OUTAGES"], []]
    january = [
        *titles,
        [
            "S/N",
            "NAME OF FEEDER",
            "DATE",
            "TIME OUT",
            "DATE",
            "TIME IN",
            "DURATION",
            "NATURE OF FAULT",
            "LOAD LOSS (MW)",
        ],
        [
            1,
            "Ojo",
            date(2024, 1, 2),
            time(22, 15),
            date(2024, 1, 4),
            time(1, 15),
            timedelta(hours=27),
            "O/C & E/F",
            2.345,
        ],
        [2, "OJO", "15/01/2024", "0830hrs", None, "1000hrs", None, "330KV L/S", "N/A"],
        [3, None, None, None, None, None, timedelta(0)],
        [None, "TOTAL", None, None, None, None, timedelta(hours=28.5), None, 2.345],
    ]
    february = [
        *titles,
        *[[]] * 7,
        ["FEEDER", "DATE", "HOUR", "MINUTE", "DURATION", "REMARKS"],
        ["Ojo", date(2024, 2, 1), 7, 5, "30:00:00", "MTCE"],
    ]
    result = check(
        tmp_path,
        xlsx({"Summary": [["Month", "Trips"], ["Jan", 2]], "JAN": january, "FEB": february}),
        "2024.xlsx",
    )
    assert result.accepted.select("feeder", "duration_minutes", "outage_class", "load_kw").rows() == [
        ("Ojo", 1620, "forced", 2345),
        ("Ojo", 90, "load_shedding", None),
        ("Ojo", 1800, "planned", None),
    ]
    assert (result.outcome.rows_read, result.outcome.rows_skipped, result.outcome.durations_disagreeing) == (
        3,
        2,
        0,
    )
    assert 'skipped "Summary"' in result.outcome.notes
    assert read(tmp_path, None, "2024.xlsx", sheets=["f*"]).accepted.height == 1


SCHEDULE = [
    ["Shutdown schedule for February", None, None, None],
    ["Date", "Feeder code", "Time", None],
    [None, None, "From", "To"],
    [1, 2, 3, 4],
    ["01.02.2025", "0042", "09:00", "13:00"],
    [None, "42", "22:00", "02:00"],
]


@pytest.mark.parametrize(
    "content",
    [xlsx({"Feb": SCHEDULE}, ["A1:D1", "A2:A3", "B2:B3", "C2:D2", "A5:A6"]), ods(SCHEDULE, {(4, 0): 2})],
    ids=["xlsx", "ods"],
)
def test_a_hand_made_schedule_with_merged_cells(tmp_path, content):
    options = {"date_order": "dmy", "constants": {"outage_type": "planned"}}
    assert accepted(tmp_path, content, "feeder", "started_at", "restored_at", "outage_class", **options) == [
        ("0042", "2025-02-01 09:00", "2025-02-01 13:00", "planned"),
        ("42", "2025-02-01 22:00", "2025-02-02 02:00", "planned"),
    ]


def test_aneels_raw_layout(tmp_path):
    content = (
        "DscAlimentadorSubestacao;DscTipoInterrupcao;DatInicioInterrupcao;DatFimInterrupcao;DscFatoGeradorInterrupcao\n"
        '"01C2";"Não Programada";"2025-01-05 '
        '10:00:00";"2025-01-05 11:00:00";"Interna;Não Programada;Meio Ambiente"\n'
    )
    mapping = {
        "feeder": "DscAlimentadorSubestacao",
        "outage_type": "DscTipoInterrupcao",
        "cause": "DscFatoGeradorInterrupcao",
    }
    found = accepted(
        tmp_path,
        content.encode("latin-1"),
        "feeder",
        "duration_minutes",
        "outage_class",
        "cause",
        columns=mapping,
    )
    assert found == [("01C2", 60, "forced", "Interna;Não Programada;Meio Ambiente")]


def test_a_broken_json_line_costs_only_itself(tmp_path):
    result = read(
        tmp_path,
        '{"feeder": "A", "start": "2024-03-25"}\n{"feeder": "B", "sta\n{"feeder": 7, "start": "2024-03-26"}\n',
    )
    assert result.accepted["feeder"].to_list() == ["A", "7"] and result.rejected.select(
        "source_row", "reason"
    ).rows() == [(2, "it is not a JSON object")]


GOOD = "feeder,start\nA,2024-03-25\n"


@pytest.mark.parametrize(
    ("content", "limits", "words"),
    [
        (b"", {}, "is empty"),
        (bytes(range(256)) * 9, {}, "not text"),
        ("<html><table></table></html>", {}, "web page"),
        ('[{"feeder": "A"', {}, "not valid JSON"),
        (gzip.compress(GOOD.encode() * 99)[:-9], {}, "damaged"),
        (xlsx({"a": [["x"]]})[:-200], {}, "damaged"),
        (b"PAR1 cut short", {}, "damaged"),
        (GOOD + "B,x\nC,y\n", {}, "2 of its 3 rows fail"),
        (GOOD * 99, {"file_gib": 1e-6}, "limits.file_gib"),
        (gzip.compress(b"0" * 10**7), {"unpacked_gib": 1e-3}, "limits.unpacked_gib"),
        (zipped(a="0" * 10**7), {"unpacked_gib": 1e-3}, "limits.unpacked_gib"),
        (xlsx({"a": [["x"]]}), {"in_memory_gib": 1e-6}, "limits.in_memory_gib"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(GOOD.encode())))), {}, "nested"),
        ("feeder,start" + ",x" * 1000, {}, "limits.columns"),
        (GOOD + "B" * 100_001 + ",2024-03-25\n", {}, "row 3 has a cell"),
        (GOOD + "B" * 3_000_000, {}, "limits.cell_characters"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_a_bad_file_is_refused_with_its_reason(tmp_path, content, limits, words):
    assert words in read(tmp_path, content, settings={"limits": limits}).outcome.reason


NAMES = ["Feeder", "Start", "Cause", "Customers"]
CELLS = [["Hill", "2024-03-25 08:00", "Tree, wind", 12], ["Lake", "2024-03-26 09:00", "E/F", 40]]
LINES = delimited([NAMES, *CELLS]).decode().splitlines()
WRAPPED = {
    "every line in quotes": delimited([[line] for line in LINES]),
    "only lines with quotes in quotes": delimited([[line] for line in LINES], ";"),
    "lines in one column of a workbook": xlsx({"Log": [[line] for line in LINES]}),
    "R's row names, with no heading": '"Feeder";"Start";"Cause";"Customers"\n'
    + "".join(f'"{n}";"{row[0]}";"{row[1]}";"{row[2]}";{row[3]}\n' for n, row in enumerate(CELLS, 1)),
    "texts as formulas": "Feeder;Start;Cause;Customers\n"
    + "".join(f'="{row[0]}";="{row[1]}";{row[2]};"=""{row[3]}"""\n' for row in CELLS),
    "ids in quotes, and a separator after each row": '"No";"Feeder";"Start";"Cause";"Customers"\n'
    + "".join(f'"{n}";{";".join(map(str, row))};\n' for n, row in enumerate(CELLS, 1)),
    "tildes": delimited([NAMES, *CELLS], "~"),
    "pandas, split": json.dumps({"columns": NAMES, "index": [0, 1], "data": CELLS}),
    "a list for each column": json.dumps(dict(zip(NAMES, zip(*CELLS)))),
    "CKAN": json.dumps({"fields": [{"type": "text", "id": name} for name in NAMES], "records": CELLS}),
    "Socrata": json.dumps(
        {"meta": {"view": {"columns": [{"id": 7, "name": name} for name in NAMES]}}, "data": CELLS}
    ),
}


@pytest.mark.parametrize("form", WRAPPED)
def test_a_table_that_another_program_wrapped(tmp_path, form):
    found = accepted(tmp_path, WRAPPED[form], "feeder", "started_at", "cause", "customers_interrupted")
    assert found == list(map(tuple, CELLS))


def test_an_ods_with_one_far_off_cell_is_refused(tmp_path):
    with zipfile.ZipFile(io.BytesIO(ods([["feeder", "start"], ["Hill", "2024-03-25 10:00"]]))) as near:
        parts = {name: near.read(name) for name in near.namelist()}
    far = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row><table:table-row>'
        b'<table:table-cell table:number-columns-repeated="999"/><table:table-cell '
        b'office:value-type="float" office:value="1"/>'
        b"</table:table-row></table:table>"
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(b"</table:table>", far))
    assert "extends to cell ALL1000003" in read(tmp_path, content.getvalue(), "log.ods").outcome.reason
