import csv
import io

import openpyxl


def read_csv(content):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def read_xlsx(content):
    return list(openpyxl.load_workbook(io.BytesIO(content)).active.rows)
