# SPDX-License-Identifier: GPL-2.0-only
"""The replay of QEMU's trace, and the benchmark's verdicts on it."""

import unittest

from rig.bench import costs, everyday, interrupts, workloads
from rig.host import Error
from rig.trace import record, timeline, wire
from rig.trace.wire import OFF, ON, Light, Message, Span
from rig.vm.guest import SPLAT

check = unittest.TestCase()
same = check.assertEqual

# The datasheet's programming example, after its address byte.
EXAMPLE = "12 2b 80 0a c0 00 fa 55 55"

QEMU_LOG = """\
i2c_event start(addr:0x60)
i2c_send send(addr:0x60) data:0x16
i2c_event finish(addr:0x60)
i2c_event start_async(addr:0x60)
i2c_recv recv(addr:0x60) data:0x55
i2c_recv recv(addr:0x60) data:0x55
i2c_event nack(addr:0x60)
i2c_event finish(addr:0x60)
12@1.500000:i2c_event start(addr:0x61)
12@1.500001:i2c_send send(addr:0x61) data:0x06
12@1.500002:i2c_send send(addr:0x61) data:0x54
"""

KERNEL_LOG = """\
# entries-in-buffer/entries-written: 7/7   #P:1
     sh-45 [000]  1.000000: tracing_mark_write+0x42/0x108: start
     sh-45 [000]  1.100000: kmalloc: bytes_req=4
 kworker/0:2-31 [000]  1.250000: i2c_result: i2c-1 n=2 ret=2
     sh-45 [000]  1.260000: <stack trace>
 => caller+0x1/0x2 [module]
 kworker/0:2-31 [000]  1.300000: i2c_result: i2c-1 n=1 ret=-121
 kworker/0:2-31 [000]  1.500000: i2c_result: i2c-1 n=1 ret=1
 kworker/0:2-31 [000]  1.600000: i2c_result: i2c-11 n=1 ret=1
"""


def write(data, time=0, address=0x60):
    return Message(address, False, bytes.fromhex(data), time)


def read(data):
    return Message(0x60, True, bytes.fromhex(data))


def refused(cause, *messages):
    with check.assertRaisesRegex(Error, cause):
        wire.replay(messages)


def toggling(on, off):
    """Pin 0, lit from time 0, for more than 10 s."""
    return [write(data, (turn * (on + off) + delay) / 1000)
            for turn in range(11000 // (on + off))
            for data, delay in (("06 54", 0), ("06 55", on))]


def test_messages():
    messages = wire.parse(QEMU_LOG)
    same([each.wire.hex(" ") for each in messages],
         ["c0 16", "c1 55 55", "c2 06 54"])
    same(wire.cost(messages), 8)
    with check.assertRaisesRegex(Error, "without a START"):
        wire.parse("i2c_send send(addr:0x60) data:0x16")


def test_times():
    messages, events = wire.parse(QEMU_LOG), record.parse_events(KERNEL_LOG)
    record.set_times(messages, events)
    same([each.time for each in messages], [1.25, 1.25, 1.5])
    same(wire.cost(messages, 1.25, 1.5), 5)
    same(record.Recording("", messages, events).time("start"), 1)
    same([event.name for event in events if event.stack], ["kmalloc"])
    same(timeline.listing(messages, 1),
         "  0.250 s  c0 16, read: c1 55 55\n  0.500 s  c2 06 54")
    with check.assertRaisesRegex(Error, "QEMU saw 2 .* sent 3"):
        record.set_times(messages[1:], events)
    with check.assertRaisesRegex(Error, "not whole"):
        record.parse_events(KERNEL_LOG.replace("7/7", "7/9"))


def test_datasheet_example():
    chip = wire.replay([write(EXAMPLE)])
    same([chip.at(pin, 0) for pin in range(16)],
         [ON] * 4 + [Light(0.5, 1)] * 2 + [Light(0.25, 0.25)] * 2 + [OFF] * 8)
    same(chip.spans(6, 0.1, 0.5), [
        Span(0.1, 0.1875, 0), Span(0.1875, 0.25, 1), Span(0.25, 0.4375, 0),
        Span(0.4375, 0.5, 1)])
    same(timeline.text(timeline.Panel("", [write(EXAMPLE)], 0, (0, 4, 6, 8)),
                       1).splitlines()[1:],
         ["  0 ################ on", "  4 ________######## 500/500 ms",
          "  6 ___#___#___#___# 62/188 ms", "  8 ________________ off",
          "bus |"])


def test_each_byte_takes_effect():
    chip = wire.replay([write("06 56", 1), write("12 00 c0", 2),
                        write("03 00", 3), write("06 55", 4, 0x61)])
    same(chip.history[0][1:], [(1, Light(0.5, 256 / 44)), (2, Light(0.5)),
                               (2, Light(0.25)), (3, ON)])
    same(len(chip.history[1]), 1)


def test_pointer():
    same(wire.replay([write("06 54 51")]).registers[6:8], b"\x51\x55")
    same(wire.replay([write("19 15 aa bb 2b")]).registers[2:].hex(),
         "2b80ff8055555515")
    wire.replay([write("18"), read("55 55 12 34 ff 80")])


def test_breaches():
    refused("not a control byte", write("0a 00"))
    refused("not a control byte", write("26 00"))
    refused("starts at register 0", write("10"), read("ff"))
    refused("register 6 read as 0x54", write("06"), read("54"))


def test_switch():
    messages = [write("06 00"), write("01", 0, 0x70), write("06 01"),
                write("02", 0, 0x70), write("06 02")]
    same([list(wire.behind(messages, 0x70, channel)) for channel in range(3)],
         [[messages[2]], [messages[4]], []])


def test_verdict_on_blinks():
    def faults(messages, wish=(100, 900)):
        return workloads.faults(wire.replay(messages), {range(1): wish},
                                0.05, 10)

    good = toggling(100, 900)
    same(faults(good), [])
    same(faults([write("12 2b e6 ff 80 56")]), [])
    same(faults(toggling(130, 900)), ["pin 0 is on for 130 ms, not 100"])
    same(faults(good[:10]), ["pin 0 is off for 5900 ms, not 900"])
    same(faults([write("12 00 e6 ff 80 56")]), ["pin 0 is dimmed"])
    same(faults(good, workloads.LIT), ["pin 0 is not steadily on"])
    same(faults(good + [write("07 54", 9)]), ["pin 4 is not steadily off"])


def test_verdict_on_changes():
    def faults(*messages):
        marks = [record.Event(time, record.MARK, text) for time, text in (
            (0, "x"), (1, "x request"), (2, "x request"), (9, "x done"))]
        return workloads.Changes("x", "", 0, 0, range(1), 2, 1, "", "").faults(
            record.Recording("", list(messages), marks), wire.replay(messages))

    same(faults(write("06 54", 1.1), write("06 55", 2.1)), [])
    same(faults(write("06 54", 1.1), write("06 55", 3.1)), ["pin 0 is late"])
    same(faults(), ["pin 0 does not follow the requests"])
    same(faults(write("06 50", 1.1), write("06 55", 2.1)),
         ["pin 1 does not follow the requests"])


def test_wake_ups():
    events = []
    for second, functions in enumerate((
            ["tick_nohz_handler"], ["led_timer_function"] * 2,
            ["tick_nohz_handler", "pca95xx_timer"])):
        events += [record.Event(second, "cpu_idle", "state=4294967295 cpu"),
                   *(record.Event(second, "timer_expire_entry",
                                  f"function={name}") for name in functions),
                   record.Event(second + 0.25, "cpu_idle", "state=1 cpu")]
    same(costs.wake_ups(events), [0.25, 0.25])
    with check.assertRaisesRegex(Error, "when it was idle"):
        costs.wake_ups([])


def test_latency():
    """A read comes first. The write after the pin's change does not count."""
    events = [record.Event(1, record.MARK, "x request"),
              record.Event(1.001, "sys_enter", ""),
              record.Event(2, record.MARK, "x request")]
    messages = [write("06", 1.002), Message(0x60, True, b"\x55", 1.002),
                write("06 54", 1.003), write("03 80", 1.004)]

    def measure(messages, *khz):
        return costs.Latency("x", "", "", "").measure(
            record.Recording("", messages, events), wire.replay(messages),
            *khz)

    check.assertAlmostEqual(measure(messages), 2e-3)
    check.assertAlmostEqual(measure(messages, 100), 2e-3 + 7 * 90e-6)
    with check.assertRaisesRegex(Error, "did not reach the pin"):
        measure(messages[:2])


def test_a_packed_trace_is_no_oops():
    assert not SPLAT.search("EnYS5E1STUOopsO7UiaA7dZ7")
    assert SPLAT.search("Internal error: Oops: 5 [#1] PREEMPT SMP ARM")
    assert SPLAT.search("Internal error: : 1b [#1] PREEMPT SMP ARM")


def recording(messages, *marks, output=""):
    return record.Recording(output, list(messages), [
        record.Event(time, record.MARK, text) for time, text in marks])


def test_verdict_on_a_trigger():
    """It asks for 0, 64, 128, 255, 255 and 128, and then starts again."""
    load = everyday.Trigger("x", "", 0, 22, "", "tick",
                            (0, 64, 128, 255, 255, 128))
    marks = [(0, "x started"), (0.5, "x"), *((n, "tick") for n in range(1, 8))]
    good = [write("15 c0 57", 2), write("05 80", 3), write("06 54", 4),
            write("06 57", 6), write("06 55", 7)]

    def faults(messages):
        messages = [write("04 00"), *messages]
        return load.faults(recording(messages, *marks), wire.replay(messages))

    same(load.bounds(recording([], *marks)), (13, 35))
    same(load.cost(recording(good, *marks)), 13)
    same(faults(good), [])
    same(faults(good[:2] + good[3:]), ["pin 0 shows 50% for level 255"] * 2)
    same(faults(good + [write("07 54", 6.5)]), ["pin 4 is not steadily off"])


def test_verdict_on_buttons():
    def faults(ms, keys):
        polls = [message for time in range(0, 10000, ms) for message in (
            write("01", time / 1000), Message(0x60, True, b"1", time / 1000))]
        return everyday.Buttons("x", "", 0, 0).faults(
            recording(polls, (0, "x"), output=f"x: {keys}"), wire.Chip())

    every = "8 9 10 11 12 13 14 15"
    same(faults(20, every), [])
    same(faults(40, every), ["nobody looked at the buttons for 40 ms"])
    same(faults(20, "8 9"), ["the presses that were seen are [8 9]"])


def test_interrupts_off():
    def measure(figures):
        run = recording([], output=f"calibration: {figures}")
        interrupts.check_method(run)
        return interrupts.instructions(run, "calibration")

    same(measure("20000 700"), (10000, 350))
    with check.assertRaisesRegex(Error, "measured as 5000"):
        measure("10000 700")
    with check.assertRaisesRegex(Error, "no stretch"):
        measure("0 0")
