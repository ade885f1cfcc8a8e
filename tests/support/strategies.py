"""What Hypothesis draws. Every run draws the same examples."""

import math

from hypothesis import settings
from hypothesis import strategies as st

quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 2**32)


@st.composite
def instances(draw, largest=120):
    N = draw(st.integers(3, largest))
    return N, draw(st.sampled_from([a for a in range(1, N) if math.gcd(a, N) == 1]))
