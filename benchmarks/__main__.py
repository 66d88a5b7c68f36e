"""Runs the named benchmarks, or all. Each has a process of its own, so that none warms up another or stops the rest."""

import pkgutil
import subprocess
import sys
from pathlib import Path

_FOLDER = Path(__file__).parent

modules = (module.name for module in pkgutil.iter_modules([_FOLDER]) if not module.ispkg)
names = [name for name in modules if "\ndef main(" in (_FOLDER / f"{name}.py").read_text(encoding="utf-8")]
if unknown := [name for name in sys.argv[1:] if name not in names]:
    sys.exit(f"There is no benchmark named {unknown[0]}. Choose from: {', '.join(names)}.")
failed = []
for name in sys.argv[1:] or names:
    print(f"\n== {name}", flush=True)
    if subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"], cwd=_FOLDER.parent):
        failed.append(name)
sys.exit(f"\nFailed: {', '.join(failed)}" if failed else 0)
