"""Reading a YAML file of settings."""

from pathlib import Path
from typing import Any

import yaml

from fishref.errors import InputError

MOST_VALUES = 100_000  # far more than any settings hold, but aliases can multiply a small file


class _SettingsLoader(yaml.SafeLoader):
    """A loader that refuses a key given twice, of which YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Build a mapping, after checking its keys."""
        keys = set()
        for key_node, _ in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                continue
            if key_node.value in keys:
                line = key_node.start_mark.line + 1
                raise InputError(f"the key {key_node.value!r} is given a second time on line {line}")
            keys.add(key_node.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Return the settings in a YAML file. A file with nothing but comments has none."""
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    try:
        settings = yaml.load(_decoded(data), _SettingsLoader)
        settings = _with_text_keys(settings, budget=[MOST_VALUES])
    except RecursionError:
        raise InputError(f"{path} is not valid YAML: it is nested too deeply, or contains itself") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (yaml.YAMLError, ValueError) as error:  # an impossible date raises ValueError
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if settings is None:
        return {}
    if not isinstance(settings, dict):
        raise InputError(f"{path} holds no settings of the form `key: value`")
    return settings


def _decoded(data: bytes) -> str:
    """Return the text of a file as any common editor saves it."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        text = data.decode("utf-16")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252")
    # Text that is pasted from a document may be indented with no-break spaces.
    return text.replace("\N{NO-BREAK SPACE}", " ")


def _with_text_keys(value: Any, budget: list[int]) -> Any:
    """Return a copy in which every key is text. `budget` holds how many more values may be copied."""
    budget[0] -= 1
    if budget[0] < 0:
        raise InputError(f"it holds over {MOST_VALUES:,} values")
    if isinstance(value, dict):
        return {str(key): _with_text_keys(item, budget) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_text_keys(item, budget) for item in value]
    return value
