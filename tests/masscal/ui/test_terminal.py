from masscal.ui import terminal


def test_progress_appears_only_once_the_work_is_long(monkeypatch, capsys):
    clock = iter([0, 0.5, 1.5, 2, 3])
    monkeypatch.setattr(terminal.time, "monotonic", lambda: next(clock, 3))
    progress = terminal.Progress("Weights")
    for done in (1, 2, 3, 4):
        progress(done, 4)
    assert capsys.readouterr() == ("", "Weights: 2 of 4\nWeights: 4 of 4\n")


def test_users_text_cannot_drive_the_terminal(capsys):
    terminal.print_table(["Weight"], [["a\x1b[2Jb"]])
    assert capsys.readouterr().out.splitlines()[-1] == "a [2Jb"
