"""Progress in a log and in a terminal."""

from epicross.cli import progress


def test_a_log_gets_a_line_for_each_stage_and_then_the_time_left(capsys, monkeypatch):
    moments = iter([0, 1, 6, 21])
    with progress.progress_display() as tell, monkeypatch.context() as patch:
        patch.setattr(progress.time, "monotonic", lambda: next(moments))
        tell("ODE", 0, 0)
        for done in (0, 100, 400):
            tell("mesa", done, 1000)
    assert capsys.readouterr().err.splitlines() == ["ODE ...", "mesa: 1,000 in all", "mesa: 400 of 1,000, 30 s left"]


def test_neither_compiling_nor_resumed_runs_count_towards_the_pace(capsys, monkeypatch):
    """200 runs are read back at once, compiling takes 48 s, and then 10 runs take a second."""
    done_at = {0: 0, 0.1: 100, 0.2: 200, 49: 210, 60: 320}
    moments = iter(done_at)
    with progress.progress_display() as tell, monkeypatch.context() as patch:
        patch.setattr(progress.time, "monotonic", lambda: next(moments))
        for done in done_at.values():
            tell("tau", done, 1000)
    assert capsys.readouterr().err.splitlines()[1:] == ["tau: 210 of 1,000", "tau: 320 of 1,000, 68 s left"]


def test_a_terminal_gets_a_bar_for_the_latest_stage(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")  # Rich then takes any stream for a terminal
    monkeypatch.setenv("TERM", "xterm")
    with progress.progress_display() as tell:
        tell("ODE", 0, 0)
        tell("mesa", 0, 50)
        tell("mesa", 20, 50)
    since_mesa_began = capsys.readouterr().err.partition("mesa")[2]
    assert "20/50" in since_mesa_began
    assert "ODE" not in since_mesa_began
