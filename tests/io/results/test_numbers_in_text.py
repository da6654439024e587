import numpy as np
import pytest

from femfatigue import InputError
from femfatigue.io.results.content import numbers_in


@pytest.mark.parametrize("kind", [float, np.int64])
def test_all_numbers_are_read_and_no_more(kind):
    assert numbers_in(b" 1 -2\n3", kind).tolist() == [1, -2, 3]
    assert numbers_in(b" \n", kind).size == 0


@pytest.mark.parametrize("text", [b"1 2 x 3", b"1 2x", b"x"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="not a number"):
        numbers_in(text, float)


def test_a_numpy_that_only_warns_does_not_cut_the_numbers_short(monkeypatch):
    monkeypatch.setattr(np, "fromstring", lambda *_, **__: np.array([1.0, 2.0]))
    with pytest.raises(InputError, match="not a number"):
        numbers_in(b"1 2 x 3", float)
