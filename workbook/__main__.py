from pathlib import Path

from workbook.build import add_in, workbook

for name, content in {"CFLP.xlsm": workbook(), "CFLP.xlam": add_in()}.items():
    path = Path(__file__).with_name(name)
    path.write_bytes(content)
    print(f"Built {path}")
