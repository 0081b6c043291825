"""Builds the workbooks and the add-in, in place of the committed ones."""

from pathlib import Path

from workbook.build import FILES

for name, build in FILES.items():
    path = Path(__file__).with_name(name)
    path.write_bytes(build())
    print(f"Built {path}")
