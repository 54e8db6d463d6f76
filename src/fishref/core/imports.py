"""Which of fishref's modules a file depends on: what must rerun, or recompile, when code is edited."""

import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# A pattern, because parsing the modules would add a tenth of a second to every start.
_IMPORT = re.compile(r"^\s*from fishref((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)
_BY_NAME = re.compile(r'import_module\(f"')


@cache
def _direct_imports(path: Path) -> list[Path]:
    text = path.read_text(encoding="utf-8")
    # A registry imports by name, from its own folder.
    found = list(path.parent.rglob("*.py")) if _BY_NAME.search(text) else []
    for dotted, names in _IMPORT.findall(text):
        target = PACKAGE.joinpath(*dotted.split("."))
        found += [target.with_suffix(".py"), *(target / f"{name}.py" for name in re.findall(r"\w+", names))]
        if dotted:
            found.append(target / "__init__.py")
    return [module for module in found if module.is_file()]


def imported_modules(path: Path) -> list[Path]:
    """Every module that `path` reaches through `from fishref... import`, at any depth."""
    reached: set[Path] = set()
    pending = [path]
    while pending:
        new = set(_direct_imports(pending.pop())) - reached
        reached |= new
        pending += new
    return sorted(reached)
