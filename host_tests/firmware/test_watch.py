"""From a flag to a verdict, to the millisecond."""

from support.paper import Paper


def watching(**traits):
    paper = Paper(**traits)
    return paper, paper.machine.watch


def look(paper, ms):
    paper.now += ms
    return paper.machine.watch.look()


def test_the_lines_are_read_together():
    paper = Paper()
    lines = paper.lines
    assert (lines.wired, lines.low, lines.settling) == (3, 0, False)
    assert (lines.poll(), lines.low, lines.settling) == (0, 0, False)
    paper.fail1.pulse()
    paper.fail1.settling = paper.fail2.low = True
    assert (lines.poll(), lines.low, lines.settling) == (3, 2, True)
    lines.cut_enable(True)
    assert paper.fail1.armed and paper.fail2.armed


def test_each_line_has_its_own_history():
    paper = Paper()
    paper.fail1.fall()
    paper.fail2.pulses = 2
    paper.fail1.width_us, paper.fail2.width_us = 70, 90
    paper.lines.poll()
    seen = [paper.lines.observed(mask, 0) for mask in (1, 2, 3)]
    assert [(s.held, s.pulsed, s.width_us) for s in seen] == [(1, 0, 70), (0, 2, 90), (1, 2, 90)]
    paper.lines.forget(1)
    assert (paper.fail1.pulses, paper.fail2.pulses) == (0, 2)
    paper.lines.forget()
    assert paper.fail2.pulses == 0


def test_a_flag_is_watched_for_its_time_and_judged_once():
    paper, watch = watching()
    assert (watch.age_ms, watch.quiet, watch.standing, watch.suspicion) == (0, False, 0, 0)
    paper.fail2.fall()
    assert not look(paper, 100)
    assert not look(paper, 29)
    verdict = look(paper, 1)
    assert (verdict.lines, verdict.cleared, verdict.action) == (2, False, "restart")
    assert (watch.standing, watch.suspicion, watch.strikes, paper.fail2.pulses) == (2, 0, 0, 0)
    paper.fail2.pulse()
    assert not look(paper, 1)
    assert not look(paper, 100)
    paper.fail2.low = False
    assert not look(paper, 1)
    assert not look(paper, 1)
    assert (watch.standing, watch.suspicion) == (0, 0)


def test_a_standing_line_does_not_hide_the_other():
    paper, watch = watching()
    for line, standing in ((paper.fail2, 2), (paper.fail1, 3)):
        line.fall()
        look(paper, 1)
        assert look(paper, 30)
        assert watch.standing == standing


def test_a_short_is_not_blamed_before_its_timer_can_have_run_out():
    for at_ms, blamed in ((19, False), (20, True)):
        paper, _ = watching(earliest_ms=20)
        paper.fail2.fall()
        look(paper, at_ms)
        assert ("led_short" in look(paper, 30).causes) == blamed


def test_a_line_that_is_low_by_design_is_not_looked_at_until_its_time_is_up():
    paper, watch = watching(BLANKED=1, blank_ms=50, watch_ms=0)
    paper.fail1.fall()
    assert not look(paper, 50)
    assert watch.standing == 0
    assert look(paper, 1).lines == 1


def test_a_flag_that_went_with_en_counts_as_held():
    paper, _ = watching(watch_ms=0)
    paper.fail2.pulse()
    assert not look(paper, 1).cleared


def test_a_suspicion_ends_with_its_flag():
    paper, watch = watching()
    paper.fail1.low = True
    look(paper, 1)
    paper.fail1.low = False
    assert not look(paper, 1)
    assert not watch.suspicion


def test_strikes_are_forgiven_30_s_after_the_last_flag():
    paper, watch = watching()
    for _ in range(2):
        paper.fail1.pulse()
        look(paper, 1_000)
        assert look(paper, 30).cleared
        look(paper, 29_970)
        assert (watch.strikes, watch.quiet, watch.standing) == (1, False, 0)
        look(paper, 1)
        assert (watch.strikes, watch.quiet) == (0, True)
    assert [watch.strike() for _ in range(4)] == [True, True, True, False]
    assert not watch.quiet
