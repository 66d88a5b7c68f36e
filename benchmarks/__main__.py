import pkgutil
import sys
from importlib import import_module

import benchmarks

names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if not module.name.startswith("_")]
for name in sys.argv[1:] or names:
    if name not in names:
        sys.exit(f"There is no benchmark named {name}. Choose from: {', '.join(names)}.")
    if main := getattr(import_module(f"benchmarks.{name}"), "main", None):
        print(f"\n== {name}", flush=True)
        main()
