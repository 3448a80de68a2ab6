# SPDX-License-Identifier: GPL-2.0-only
"""Each case of the pure KUnit suites, on the host, with ASan and UBSan."""

import pytest

from rig.host import Error
from rig.native import build
from rig.vm import suites

CASES = [pytest.param(suite, case, id=f"kunit-{suite}:{case}",
                      marks=pytest.mark.case(f"kunit-{suite}", case))
         for suite in build.SUITES for case in suites.kunit_cases(
             (build.KUNIT / f"{suite}-test.c").read_text())]


@pytest.mark.parametrize("suite, case", CASES)
def test(request, suite, case):
    print(build.run_case(suite, case, request.config.option.gcov))


def test_a_case_that_is_not_there_fails(request):
    with pytest.raises(Error, match="no such case"):
        build.run_case("chip", "absent", request.config.option.gcov)
