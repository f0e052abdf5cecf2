import numpy as np
import pandas


def assert_as_in_file(table, path):
    """The file rounds times to a millisecond, and the rest to a tenth."""
    ours, written = pandas.DataFrame(table), pandas.read_csv(path)
    assert list(ours) == list(written)
    assert len(ours) == len(written) > 0
    for name in ours:
        if name in ("kind", "class"):
            assert list(ours[name]) == list(written[name])
        else:
            half_digit = 0.0005 if name.endswith("_s") else 0.05
            np.testing.assert_allclose(ours[name], written[name], rtol=0, atol=1.001 * half_digit)


def assert_same(result, expected):
    for table in ("episodes", "events", "beats", "trend"):
        ours, theirs = (pandas.DataFrame(getattr(own, table)) for own in (result, expected))
        pandas.testing.assert_frame_equal(ours, theirs, rtol=0, atol=0.01)
