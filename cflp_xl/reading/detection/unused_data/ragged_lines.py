"""Lines of a text file that are longer or shorter than the rest of their table."""

from itertools import islice

import numpy as np

from cflp_xl.reading.log import Log
from cflp_xl.reading.tables.regions import regions
from cflp_xl.reading.tables.sheet import NUMBER, Sheet


def check_text_lines(sheet: Sheet, log: Log) -> None:
    for rows, columns in islice(regions(sheet.used), 50):
        width, last = sheet.columns[columns[-1]], rows[-1]
        if sheet.separator == "," and sheet.lengths[rows[0]] == width and columns.stop < sheet.width:
            spilt = (sheet.kinds[:, columns.stop] == NUMBER) & sheet.used[:, columns[-1]]
            for row in np.flatnonzero(spilt[rows.start : rows.stop])[:20].tolist():
                log.fault(
                    sheet.at(rows.start + row, columns.stop),
                    "this line has more cells than its header. Put quotes around any number with a comma in "
                    "it",
                )
        lacking = sheet.at(last, columns[-1])
        is_end = not sheet.kinds[last + 1 :].any() and sheet.lengths[last] < width
        if is_end and lacking.used and (sheet.lengths[rows.start : last] >= width).all():
            log.fault(
                lacking, "the file's last line is cut short. If these lanes are barred, type x for each"
            )
