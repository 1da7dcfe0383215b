import copy
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest

from lownls import AccuracyWarning, Grid
from lownls.base import errors


def test_a_warning_keeps_its_kind_and_numbers_when_it_is_copied():
    warning = AccuracyWarning("too coarse", "grid", tail=0.25, points=(128,))
    for other in (pickle.loads(pickle.dumps(warning)), copy.deepcopy(warning)):
        assert (str(other), other.kind, other.tail) == ("too coarse", "grid", 0.25)
        assert other.numbers == {"tail": 0.25, "points": (128,)}
    longer = errors.prefixed("with tau = 1, ", warning)
    assert (str(longer), longer.kind, longer.tail) == ("with tau = 1, too coarse", "grid", 0.25)


def test_a_warning_can_be_made_from_text_alone():
    with pytest.warns(AccuracyWarning, match="^text$") as caught:
        warnings.warn("text", AccuracyWarning, stacklevel=1)
    assert caught[0].message.kind is None
    with pytest.raises(ValueError, match="did you mean 'grid'"):
        AccuracyWarning("text", "gird")


@pytest.mark.parametrize("digits", [400, 10_000])
def test_a_huge_integer_is_refused_in_a_short_message(digits):
    for check in (errors.finite, errors.positive, lambda *given: errors.whole(*given, 1)):
        for sign in (1, -1):
            with pytest.raises(errors.InputError, match=r"^count .{1,80} digits$"):
                check("count", sign * 10**digits)
    assert errors.whole("seed", 2**200, 0) == 2**200


def test_a_flag_is_true_or_false():
    given = [True, False, 1, 0, np.True_, np.int8(0)]
    assert [errors.flag("dealias", each) for each in given] == [True, False] * 3
    for wrong in ("no", None, 2, 1.0, [], np.array([True, False])):
        with pytest.raises(ValueError, match="dealias must be True or False"):
            errors.flag("dealias", wrong)


def test_functions_types_and_paths_are_checked():
    assert errors.function("f", abs) is abs
    assert errors.file_path("folder", "a/b") == Path("a/b")
    with pytest.raises(ValueError, match=r"progress must be a function p\(n\), not True"):
        errors.function("progress", True, "p(n)")
    with pytest.raises(ValueError, match=r"grid must be a Grid, such as Grid\(8\), not 256"):
        errors.instance("grid", 256, Grid, "Grid(8)")
    with pytest.raises(ValueError, match="folder must be a path, not 3"):
        errors.file_path("folder", 3)
