"""What web applications export as .xls. The files are synthetic."""

import pytest

from tests.support.reading import accepted, read

COLUMNS = ("feeder", "started_at", "duration_minutes", "cause", "load_kw")
ROWS = [
    ("Hill & Dale", "2024-03-25 08:30", 90, "Tree fell", 1234),
    ("007", "2024-03-25 22:00", 240, None, None),
    ("Lake", "2024-03-26 09:00", 30, "E/F", 500),
]
GRID = """<table border=1>
<tr><th rowspan=2>Date<th rowspan=2>Feeder<th colspan=2>Time<th rowspan=2>Cause<th rowspan=2>Load (MW)
<tr><th>From<th>To
<tr><td rowspan="2">25/03/2024</td><td><a href="#">Hill &amp;
    Dale</a></td><td>08:30</td><td>10:00</td><td>Tree<br>fell<script>go("<td>")</script></td><td>1.234</td></tr>
<tr><td>007</td><td>22:00</td><td>02:00</td><td>&nbsp;</td><td></td></tr>
<tr><td>26/03/2024<td>Lake<td>09:00<td>09:30<td>E/F<td>0.5
<tr><td colspan=5>Total<td>1.734
</TABLE>"""


def cell(text, kind="String", more=""):
    return f'<Cell {more}><Data ss:Type="{kind}">{text}</Data></Cell>'


def at(moment, more=""):
    return cell(f"{moment}:00.000", "DateTime", more)


WORKBOOK = f"""<?xml version="1.0" encoding="UTF-8"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="Notes"><Table><Row>{cell("Prepared by the control room")}</Row></Table></Worksheet>
<Worksheet ss:Name="Log"><Table>
<Row>{cell("Outages", more='ss:MergeAcross="5"')}</Row>
<Row ss:Index="3">{"".join(map(cell, ["Date", "Feeder", "Time off", "Cause", "Load (MW)", "Time on"]))}</Row>
<Row>{at("2024-03-25T00:00", 'ss:MergeDown="1"')}{cell("Hill &amp; Dale")}{at("1899-12-31T08:30")}
    <Cell><Comment><Data>Ask the depot</Data></Comment><Data ss:Type="String">Tree fell</Data></Cell>
    {cell("1.234", "Number")}{at("1899-12-31T10:00")}</Row>
<Row>{cell("007", more='ss:Index="2"')}{at("1899-12-31T22:00")}{at("1899-12-31T02:00", 'ss:Index="6"')}</Row>
<Row>{at("2024-03-26T00:00")}{cell("Lake")}{at("1899-12-31T09:00")}{cell("E/F")}{cell("0.5", "Number")}
    {at("1899-12-31T09:30")}</Row>
</Table></Worksheet></Workbook>"""
FORMS = {
    "a bare grid": f"<style>.text {{mso-number-format:\\@}}</style><div>{GRID}</div>",
    "a page laid out by tables": f"<!DOCTYPE html><table><tr><td>Home</td><td>{GRID}</td></tr></table>",
    "Excel's XML": WORKBOOK,
}


@pytest.mark.parametrize("form", FORMS)
def test_cells_stand_where_a_spreadsheet_shows_them(tmp_path, form):
    assert accepted(tmp_path, FORMS[form], *COLUMNS, name="log.xls") == ROWS


def test_a_rejected_row_has_the_number_that_a_spreadsheet_gives_it(tmp_path):
    rejected = read(tmp_path, WORKBOOK.replace("Lake", "")).rejected
    assert rejected.select("source_sheet", "source_row").rows() == [("Log", 6)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (GRID[:-40], "cut short"),
        ("<table><tr><td><![ x", "damaged"),
        (WORKBOOK[:-40], "cut short"),
        ('<?xml version="1.0"?><outages><outage feeder="Hill"/></outages>', "XML with no table"),
        ("<table><tr><td colspan=999999999>x</table>", "limits.columns"),
    ],
    ids=["half a page", "a broken declaration", "half a workbook", "other XML", "a huge cell"],
)
def test_what_is_not_a_whole_table_is_refused(tmp_path, content, words):
    assert words in read(tmp_path, content).outcome.reason
