"""A message declares its arguments, and only those are renamed."""

import copy
import pickle

import pytest

from fishref.core.cautions import Caution, Weight
from fishref.core.wording import errors_renamed, renamed
from fishref.errors import InputError, Message, argument, require_count, require_level, require_positive
from fishref.readers.source import errors_naming
from fishref.stock import span

FLAGS = {"fbar_ages": "--fbar-ages", "columns": "--column", "level": "--level"}


def test_a_users_own_words_are_not_taken_for_arguments():
    words = "runs/fbar_ages.csv: fbar_ages must be odd, says `columns`; set "
    assert renamed(words, FLAGS) == words
    assert renamed(Message(words, argument("fbar_ages")), FLAGS) == words + "--fbar-ages"


def test_a_name_with_no_flag_stays_as_written_and_stays_declared():
    message = Message("set ", argument("fbar_ages"), " or ", argument("`columns`"), ".")
    assert message == "set fbar_ages or `columns`."
    partly_renamed = renamed(message, {"fbar_ages": "stocks.cod.fbar_ages"})
    assert partly_renamed == "set stocks.cod.fbar_ages or `columns`."
    assert renamed(partly_renamed, FLAGS) == "set stocks.cod.fbar_ages or --column."


@pytest.mark.parametrize(
    ("check", "name"),
    [
        (lambda: require_level(2), "level"),
        (lambda: require_count("level", 0), "level"),
        (lambda: require_positive("level", 0), "level"),
        (lambda: span("fbar_ages", (3, 1)), "fbar_ages"),
    ],
)
def test_a_checks_name_survives_a_path_and_pickling(check, name):
    with pytest.raises(InputError) as raised, errors_naming("level"):
        check()
    error = pickle.loads(pickle.dumps(raised.value))
    assert str(error).startswith(f"level: {name} must ")
    with pytest.raises(InputError, match=f"^level: {FLAGS[name]} must "), errors_renamed(FLAGS):
        raise error


def test_a_caution_keeps_its_arguments_and_its_code():
    caution = Caution(Message("set ", argument("fbar_ages")), "assumed", Weight.MODERATE)
    for other in (copy.deepcopy(caution), pickle.loads(pickle.dumps(caution))):
        flagged = renamed(other.reworded(Message("cod.csv: ", other)), FLAGS)
        assert (flagged, flagged.code, flagged.weight) == ("cod.csv: set --fbar-ages", "assumed", 2)
