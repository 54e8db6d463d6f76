"""The largest stock that is read. Each limit is far beyond any real assessment."""

from fishref.errors import InputError

MOST = {"years": 1000, "ages": 200, "replicates": 10_000}


def require_within_limit(what: str, count: float) -> None:
    """Refuse more "years", "ages" or "replicates" than the limit, before any memory is spent on them."""
    if count > MOST[what]:
        raise InputError(f"the data span {count:,.0f} {what}, and the limit is {MOST[what]:,}")
