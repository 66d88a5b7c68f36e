import sys
from pathlib import Path

from daywell.reference import PAGES

for page, text in PAGES.items():
    Path(sys.argv[1], page).write_text(text(), encoding="utf-8")
