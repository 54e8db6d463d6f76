"""rdata's parser, extended to what whole workspaces hold beside their stocks.

In R's serialization format, each object starts with a four-byte integer of flags. Its lowest byte is the
object's type. An object may point back to an earlier one by its position in a list of `references`.
"""

import struct
from functools import lru_cache
from io import SEEK_CUR
from typing import Any

from rdata.parser import RObject
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

# The codes of the types.
PAIRLIST = 2
CALL = 6
CHARACTERS = 9  # one string
STRINGS = 16  # a vector of strings
BYTECODE = 21
WEAK_REFERENCE = 23
RAW = 24
PACKAGE = 248
BASE_NAMESPACE = 250
UNBOUND = 252
NULL = 254
# These occur only in bytecode.
CELLS_WITH_ATTRIBUTES = (239, 240)
REPEATED_CELL = 243
SHARED_CELL = 244
# rdata fails on these, and none of them can hold a stock.
SKIPPED_TYPES = (BYTECODE, WEAK_REFERENCE, RAW, PACKAGE, BASE_NAMESPACE, UNBOUND)

# The parts of an object's flags.
TYPE_BITS = 0xFF
HAS_ATTRIBUTES = 1 << 9

_INTEGER_BYTES = 4
_STRING_HEADER = struct.Struct(">ii")  # its flags and its length
_decode_flags = lru_cache(maxsize=256)(parse_r_object_info)


class WorkspaceParser(ParserXDR):
    """Passes over the types that rdata fails on, and reads any number of objects without recursion."""

    def parse_int(self) -> int:
        """Read one integer. Most of a file's fields are integers, so it pays to do without NumPy."""
        return int.from_bytes(self.parse_string(_INTEGER_BYTES), "big", signed=True)

    def parse_string(self, length: int) -> bytes:
        """Read exactly `length` bytes."""
        data = self.file.read(length)
        if len(data) != length:
            raise EOFError
        return data

    def parse_R_object(self, reference_list: Any = None, *_: Any, **__: Any) -> RObject:
        """Read the next object. One of the skipped types becomes NULL."""
        references = [] if reference_list is None else reference_list
        code = self._next_type()
        if code == PAIRLIST:
            return self._pairlist(references)
        if code == STRINGS:
            return self._strings(references)
        if code in SKIPPED_TYPES:
            return self._skip_object(code, references)
        return super().parse_R_object(references)

    def _next_type(self) -> int:
        """Return the type of the next object, without moving on."""
        flags = self.parse_string(_INTEGER_BYTES)
        self.file.seek(-_INTEGER_BYTES, SEEK_CUR)
        return flags[-1]

    def _strings(self, references: list[RObject]) -> RObject:
        """Read a character vector.

        Labels are nine in ten of an FLStock's objects, and rdata is slow on each. So ordinary strings are
        read here, and only the unusual ones, such as NA, are left to rdata.
        """
        info = _decode_flags(self.parse_int())
        count = self.parse_int()
        items = []
        for _ in range(count):
            flags, length = _STRING_HEADER.unpack(self.parse_string(_STRING_HEADER.size))
            is_unusual = (flags & TYPE_BITS) != CHARACTERS or flags & HAS_ATTRIBUTES or length < 0
            if is_unusual:
                self.file.seek(-_STRING_HEADER.size, SEEK_CUR)
                items.append(self.parse_R_object(references))
            else:
                items.append(RObject(_decode_flags(flags), self.parse_string(length), None))
        attributes = self.parse_R_object(references) if info.attributes else None
        return RObject(info, items, attributes)

    def _pairlist(self, references: list[RObject]) -> RObject:
        """Read a pairlist's cells in a loop, and then link each to the next, starting from the end."""
        cells = []
        while self._next_type() == PAIRLIST:
            info = _decode_flags(self.parse_int())
            attributes = self.parse_R_object(references) if info.attributes else None
            tag = self.parse_R_object(references) if info.tag else None
            value = self.parse_R_object(references)
            cells.append((info, attributes, tag, value))
        chain = self.parse_R_object(references)
        for info, attributes, tag, value in reversed(cells):
            chain = RObject(info, (value, chain), attributes, tag)
        return chain

    def _skip_object(self, code: int, references: list[RObject]) -> RObject:
        """Pass over an object of the type `code`, and return NULL in its place."""
        flags = self.parse_int()
        null = RObject(parse_r_object_info(NULL), None, None)
        if code == RAW:
            length = self.parse_int()
            self.parse_string(length)
        elif code == BYTECODE:
            self.parse_int()
            self._skip_compiled(references)
        elif code == PACKAGE:
            self.parse_int()
            self._parse_vector_value(references)
        if code in (WEAK_REFERENCE, PACKAGE):
            references.append(null)  # R counts these among the references
        if flags & HAS_ATTRIBUTES:
            self.parse_R_object(references)
        return null

    def _skip_compiled(self, references: list[RObject]) -> None:
        """Pass over a compiled function's parts, keeping the symbols that later objects refer to."""
        code = BYTECODE
        parts_left = 0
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
                parts_left += self.parse_int()  # its constants
            elif code in (PAIRLIST, CALL, *CELLS_WITH_ATTRIBUTES):
                parts_left += 2  # the cell's value, and the next cell
            if parts_left <= 0:
                return
            code = self.parse_int()
            parts_left -= 1
