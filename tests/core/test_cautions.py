import copy
import pickle

from fishref.core.cautions import Caution, Weight, as_caution


def test_a_caution_keeps_its_code_when_it_is_copied_or_reworded():
    caution = Caution("maturity is left out", "left-out", Weight.SERIOUS, "maturity")
    for other in (copy.deepcopy(caution), pickle.loads(pickle.dumps(caution)), caution.reworded("new")):
        assert (other.code, other.weight, other.subject) == ("left-out", 3, "maturity")


def test_a_plain_warning_becomes_a_note():
    note = as_caution("two rows were joined")
    assert (note.text, note.code, note.weight) == ("two rows were joined", "note", Weight.NOTE)
    assert type(note.text) is str
