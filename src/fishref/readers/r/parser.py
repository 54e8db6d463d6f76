"""rdata's parser, extended to what whole workspaces hold beside their stocks."""

import struct
from functools import lru_cache
from typing import Any

from rdata.parser import RObject
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

# The type codes of R's serialization format.
PAIRLIST, CALL, BYTECODE, WEAK_REFERENCE, RAW = 2, 6, 21, 23, 24
CHARACTERS, STRINGS = 9, 16
PACKAGE, BASE_NAMESPACE, UNBOUND, NULL = 248, 250, 252, 254
# These occur only in bytecode.
CELLS_WITH_ATTRIBUTES, REPEATED_CELL, SHARED_CELL = (239, 240), 243, 244
HAS_ATTRIBUTES = 1 << 9
_TWO_INTEGERS = struct.Struct(">ii")
_info = lru_cache(maxsize=256)(parse_r_object_info)


class WorkspaceParser(ParserXDR):
    """Passes over the types that rdata fails on, and reads any number of objects without recursion."""

    def parse_int(self) -> int:
        """One integer: most of a file's fields, so worth reading without NumPy."""
        return int.from_bytes(self.parse_string(4), "big", signed=True)

    def parse_string(self, length: int) -> bytes:
        """Exactly `length` bytes."""
        if len(data := self.file.read(length)) != length:
            raise EOFError
        return data

    def parse_R_object(self, reference_list: Any = None, *_: Any, **__: Any) -> RObject:
        """The next object. Those that are passed over can hold no stock, and become NULL."""
        references = [] if reference_list is None else reference_list
        code = self._next_type()
        if code == PAIRLIST:
            return self._pairlist(references)
        if code == STRINGS:
            return self._strings(references)
        if code not in (BYTECODE, WEAK_REFERENCE, RAW, PACKAGE, BASE_NAMESPACE, UNBOUND):
            return super().parse_R_object(references)
        flags, null = self.parse_int(), RObject(parse_r_object_info(NULL), None, None)
        if code == RAW:
            self.parse_string(self.parse_int())
        elif code == BYTECODE:
            self.parse_int()
            self._skip_compiled(BYTECODE, references)
        elif code == PACKAGE:
            self.parse_int()
            self._parse_vector_value(references)
        if code in (WEAK_REFERENCE, PACKAGE):
            references.append(null)
        if flags & HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return null

    def _strings(self, references: list[RObject]) -> RObject:
        """A character vector. Labels are nine in ten of an FLStock's objects, and rdata is slow on each."""
        info, items = _info(self.parse_int()), []
        for _ in range(self.parse_int()):
            flags, length = _TWO_INTEGERS.unpack(self.parse_string(8))
            if flags & 0xFF != CHARACTERS or flags & HAS_ATTRIBUTES or length < 0:
                self.file.seek(-8, 1)
                items.append(self.parse_R_object(references))
            else:
                items.append(RObject(_info(flags), self.parse_string(length), None))
        return RObject(info, items, self.parse_R_object(references) if info.attributes else None)

    def _next_type(self) -> int:
        code = self.parse_string(4)[-1]
        self.file.seek(-4, 1)
        return code

    def _pairlist(self, references: list[RObject]) -> RObject:
        cells = []
        while self._next_type() == PAIRLIST:
            info = _info(self.parse_int())
            attributes = self.parse_R_object(references) if info.attributes else None
            tag = self.parse_R_object(references) if info.tag else None
            cells.append((info, attributes, tag, self.parse_R_object(references)))
        rest = self.parse_R_object(references)
        for info, attributes, tag, value in reversed(cells):
            rest = RObject(info, (value, rest), attributes, tag)
        return rest

    def _skip_compiled(self, code: int, references: list[RObject]) -> None:
        """Pass over part of a compiled function, keeping the symbols that later objects refer to."""
        pending = 0
        while True:
            if code == SHARED_CELL:
                self.parse_int()
                code = self.parse_int()
            if code in CELLS_WITH_ATTRIBUTES:
                self.parse_R_object(references)
            if code == REPEATED_CELL:
                self.parse_int()
            else:
                self.parse_R_object(references)  # the instructions, a cell's tag or a plain constant
            if code == BYTECODE:
                pending += self.parse_int()
            elif code in (PAIRLIST, CALL, *CELLS_WITH_ATTRIBUTES):
                pending += 2
            if pending <= 0:
                return
            code, pending = self.parse_int(), pending - 1
