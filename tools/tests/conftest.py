# SPDX-License-Identifier: GPL-2.0-only
"""What KERNEL= and TEST= choose, in which order, and how it is counted."""

import pytest

from rig.host import Error
from rig.vm.kernel import DEFAULT, TESTED, named


def pytest_addoption(parser):
    parser.addoption("--kernel", default=DEFAULT.key, help='one, or "all"')
    parser.addoption("--test", default="", help="SUITE or SUITE:CASE")
    parser.addoption("--gcov", action="store_true",
                     help="have the guest suites print the driver's counts")


def chosen_kernels(config):
    name = config.option.kernel
    return TESTED if name == "all" else (named(name),)


def pytest_configure(config):
    try:
        chosen_kernels(config)
    except Error as error:
        raise pytest.UsageError(str(error)) from None


def pytest_generate_tests(metafunc):
    if "kernel" in metafunc.fixturenames:
        metafunc.parametrize("kernel", chosen_kernels(metafunc.config),
                             ids=lambda kernel: kernel.name)


def kernel_of(item):
    """A test that takes no kernel runs with the default one's tests."""
    return (item.callspec.params["kernel"] if "kernel" in item.fixturenames
            else DEFAULT)


def names_of(item):
    """Its suite and its case."""
    if marker := item.get_closest_marker("case"):
        return marker.args
    return (item.path.stem.removeprefix("test_"),
            item.originalname.removeprefix("test_"))


def is_chosen(item, config):
    suite, _, case = config.option.test.partition(":")
    everything = config.option.kernel == "all"
    kernel = kernel_of(item)

    def allows(name):
        marker = item.get_closest_marker(name)
        return not marker or kernel in [named(each) for each in marker.args]

    return (suite in ("", names_of(item)[0])
            and case in ("", names_of(item)[1])
            and kernel in chosen_kernels(config) and allows("kernels")
            and (allows("enough") or suite or not everything)
            and (suite or everything or config.option.gcov
                 or not item.get_closest_marker("extra")))


def guest_of(item):
    """The cases that share a boot must share a worker."""
    if marker := item.get_closest_marker("guest"):
        return f"{marker.args[0]}-{kernel_of(item).name}"
    return ""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    test, kernel = config.option.test, config.option.kernel
    known = sorted({names_of(item)[0] for item in items})
    if test.partition(":")[0] not in ("", *known):
        raise pytest.UsageError(f"TEST={test} is unknown; the suites are: "
                                + " ".join(known))
    items[:] = [item for item in items if is_chosen(item, config)]
    if not items:
        raise pytest.UsageError(f"TEST={test} has no test for KERNEL={kernel}")

    for item in items:
        if guest := guest_of(item):
            item.add_marker(pytest.mark.xdist_group(guest))
    # The long ones first, so that no core is left alone with one at the end.
    items.sort(key=lambda item: (not guest_of(item).startswith("shared"),
                                 not item.get_closest_marker("extra"),
                                 not item.get_closest_marker("enough"),
                                 not guest_of(item), guest_of(item)))


def pytest_report_collectionfinish(items):
    """make test builds these first."""
    return sorted({f"needs Linux {kernel_of(item).key}" for item in items
                   if "kernel" in item.fixturenames})


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    """A skipped test is not a pass, and neither is an expected failure."""
    report = (yield).get_result()
    if report.skipped:
        report.outcome = "failed"
        report.longrepr = f"it was skipped: {report.longrepr}"
        vars(report).pop("wasxfail", None)


def pytest_collectreport(report):
    if report.skipped:
        raise pytest.UsageError(f"{report.nodeid} was skipped")


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_sessionfinish(session):
    yield
    config = session.config
    if not config.option.collectonly and not hasattr(config, "workerinput"):
        terminal = config.pluginmanager.get_plugin("terminalreporter")
        passed, failed, errors = (len(terminal.stats.get(outcome, ()))
                                  for outcome in ("passed", "failed", "error"))
        terminal.write_line(f"{passed} passed, {failed + errors} failed")
