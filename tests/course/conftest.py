"""On a machine with no Landlock the walls go untested, and our own notebooks run without them."""

import pytest

from course.marking import process


def has_landlock():
    try:
        from landlock import landlock_abi_version

        return landlock_abi_version() > 0
    except Exception:
        return False


@pytest.fixture(autouse=True, scope="module")
def walls_if_there_are_any(request):
    with pytest.MonkeyPatch.context() as patch:
        if not has_landlock():
            if request.path.name == "test_walls.py":
                pytest.skip("This machine has no Landlock.")
            fresh = process.fresh
            patch.setattr(process, "fresh", lambda confined: fresh(False))
            patch.setattr(process, "try_walls", lambda folder: None)
        yield
