"""Print the requirements of the named extras, or of `dependencies`, each pinned to its floor."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
groups = project["optional-dependencies"] | {"dependencies": project["dependencies"]}
for requirement in (each for name in sys.argv[1:] for each in groups[name]):
    if not (parts := re.fullmatch(r"([\w.\[\]-]+)[>=]=([\w.]+)(,<[\w.]+)?", requirement)):
        sys.exit(f"pyproject.toml: '{requirement}' states no floor. Write it as name>=version.")
    print(f"{parts[1]}=={parts[2]}")
