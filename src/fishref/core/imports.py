"""Which of fishref's modules a file depends on: what must rerun, or recompile, when code is edited."""

import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

# Imports are found by a pattern, because parsing the modules would add a tenth of a second to every start.
# The first group is the dotted path after "fishref", and the second holds the imported names.
_IMPORT = re.compile(r"^\s*from fishref((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)
# A registry builds the names of its modules as it runs, so it may import anything in its own folder.
_IMPORT_BY_NAME = re.compile(r'import_module\(f"')


@cache
def _direct_imports(path: Path) -> list[Path]:
    """Return the files of the fishref modules that the file at `path` imports itself."""
    source = path.read_text(encoding="utf-8")
    candidates: list[Path] = []
    if _IMPORT_BY_NAME.search(source):
        candidates.extend(path.parent.rglob("*.py"))

    for dotted_path, names in _IMPORT.findall(source):
        # The path may lead to a module or to a folder. A name imported from a folder may be a module too.
        target = PACKAGE.joinpath(*dotted_path.split("."))
        candidates.append(target.with_suffix(".py"))
        for name in re.findall(r"\w+", names):
            candidates.append(target / f"{name}.py")
        if dotted_path:
            candidates.append(target / "__init__.py")
    return [module for module in candidates if module.is_file()]


def imported_modules(path: Path) -> list[Path]:
    """Return every module that `path` reaches through `from fishref... import`, at any depth."""
    reached: set[Path] = set()
    pending = [path]
    while pending:
        for module in _direct_imports(pending.pop()):
            if module not in reached:
                reached.add(module)
                pending.append(module)
    return sorted(reached)
