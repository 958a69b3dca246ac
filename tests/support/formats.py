"""Writers for the forms in which an export can arrive."""

import csv
import gzip
import io
import json
import zipfile
from datetime import datetime

import openpyxl
import polars as pl
import xlwt
from odf import opendocument, table, text


def delimited(
    rows, separator=",", encoding="utf-8", line_end="\n", dates="%Y-%m-%d %H:%M", decimal=".", first_line=""
):
    def cell(value):
        return (
            value.strftime(dates)
            if isinstance(value, datetime)
            else str(value).replace(".", decimal)
            if isinstance(value, float)
            else value
        )

    stream = io.StringIO()
    csv.writer(
        stream,
        delimiter=separator,
        lineterminator=line_end,
        quoting=csv.QUOTE_ALL if line_end == "\r" else csv.QUOTE_MINIMAL,
    ).writerows([map(cell, row) for row in rows])
    return (first_line + stream.getvalue()).encode(encoding)


def xlsx(sheets, merges=()):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
        for cells in merges:
            sheet.merge_cells(cells)
    book.save(stream)
    return stream.getvalue()


def xls(rows):
    book, stream, as_date = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yyyy hh:mm")
    sheet = book.add_sheet("Log")
    for y, row in enumerate(rows):
        for x, value in enumerate(row):
            sheet.write(y, x, value, *[as_date] * isinstance(value, datetime))
    book.save(stream)
    return stream.getvalue()


def ods(rows, spans=None):
    document, sheet, stream = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Log"), io.BytesIO()
    for y, row in enumerate(rows):
        sheet.addElement(line := table.TableRow())
        for x, value in enumerate(row):
            kind = {datetime: "date", str: "string", type(None): None}.get(type(value), "float")
            typed = {"date": lambda v: {"datevalue": v.isoformat()}, "float": lambda v: {"value": v}}.get(
                kind, lambda v: {}
            )(value)
            line.addElement(
                cell := table.TableCell(
                    **{"valuetype": kind} if kind else {},
                    **typed,
                    numberrowsspanned=(spans or {}).get((y, x), 1),
                )
            )
            if kind == "string":
                cell.addElement(text.P(text=value))
    document.spreadsheet.addElement(sheet)
    document.write(stream)
    return stream.getvalue()


def records(rows):
    return [dict(zip(rows[0], row)) for row in rows[1:]]


def parquet(rows):
    pl.DataFrame(records(rows), infer_schema_length=None).write_parquet(stream := io.BytesIO())
    return stream.getvalue()


def zipped(**members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


FORMS = {
    "tsv in utf-16": lambda rows: delimited(rows, "\t", "utf-16", "\r\n", "%d %b %Y %I:%M %p"),
    "utf-16 without a mark": lambda rows: delimited(rows, encoding="utf-16-le"),
    "european": lambda rows: delimited(rows, ";", "cp1252", "\r\n", "%d.%m.%Y %H:%M", ","),
    "american with a mark": lambda rows: delimited(rows, ",", "utf-8-sig", "\r", "%m/%d/%y %H:%M"),
    "sep line": lambda rows: delimited(rows, "^", first_line="sep=^\n"),
    "titled and reversed": lambda rows: delimited(
        [["Outage report"], [], [h.upper() for h in rows[0][::-1]], *(r[::-1] for r in rows[1:])], "|"
    ),
    "gzip": lambda rows: gzip.compress(delimited(rows)),
    "zip": lambda rows: zipped(
        **{"a/log.csv": delimited(rows), "read me.txt": "Exported for you.", "__MACOSX/._log.csv": "\0\0"}
    ),
    "xlsx": lambda rows: xlsx({"Notes": [["Prepared by the control room"]], "Log": rows}),
    "xls": xls,
    "ods": ods,
    "json": lambda rows: json.dumps(
        {"count": len(rows), "data": records(rows)}, default=str, indent=1
    ).encode(),
    "json lines": lambda rows: "\n".join(
        json.dumps({k: v for k, v in r.items() if v is not None}, default=str) for r in records(rows)
    ).encode(),
    "parquet": parquet,
}
