from datetime import date, timedelta

import monitor
from monitor.store.backup import is_backup
from monitor.store.backup_archive import is_whole
from tests.schedule.test_due_rounds import NOW, check, problems, tick
from tests.schedule.test_inbox import NO_ROUNDS
from tests.store.test_safekeeping import zero_block
from tests.windows import held_open


def on_day(home, day):
    """The days of the scheduler's backups after a tick on this one."""
    tick(home, NOW + timedelta(day))
    return [(date.fromisoformat(path.name[:8]) - NOW.date()).days for path in made(home)]


def made(home):
    return sorted(home.folder.glob("backups/*-scheduled.zip"))


def test_backups_are_off_unless_init_or_the_user_sets_them(home, tmp_path):
    home.configure(NO_ROUNDS)
    assert on_day(home, 0) == []
    monitor.init(tmp_path / "new")
    monitor.schedule_tick(workspace=tmp_path / "new")
    assert monitor.schedule_status(workspace=tmp_path / "new")["last_backup"].endswith("-scheduled.zip")


def test_the_set_number_is_kept_and_no_other_kind_is_removed(any_home):
    any_home.configure(NO_ROUNDS + "backups = 2\nbackup_days = 2")
    any_home.filled()
    others = [
        any_home.folder / "backups" / f"20200101-000000-000000-before-{x}.db" for x in ("restore", "upgrade")
    ]
    for path in others:
        any_home("db", "backup", path)
    with held_open():
        assert [on_day(any_home, day) for day in (0, 1, 2, 4)] == [[0], [0], [0, 2], [2, 4]]
    assert all(map(is_backup, others))
    assert all(map(is_whole, made(any_home)))


def test_a_damaged_database_or_backup_displaces_no_good_backup(home):
    home.configure(NO_ROUNDS + "backups = 2")
    home.filled()
    assert [on_day(home, day) for day in (0, 1)] == [[0], [0, 1]]
    zero_block(made(home)[-1], made(home)[-1].read_bytes()[5000:5020])
    assert on_day(home, 2) == [0, 1, 2]
    zero_block(home.folder / "monitor.db", b"c001")
    assert (on_day(home, 3), check(home)) == ([0, 1, 2], 1)
    assert "No backup can be made" in problems(home)


def test_a_database_started_afresh_does_not_displace_the_old_ones_backups(home):
    home.configure(NO_ROUNDS + "backups = 1")
    on_day(home.filled(), 0)
    (home.folder / "monitor.db").unlink()
    home("db", "upgrade")
    assert [on_day(home, day) for day in (1, 2)] == [[0, 1], [0, 2]]


def test_neither_a_wrong_clock_nor_an_open_backup_stops_the_next(home):
    home.configure(NO_ROUNDS + "backups = 1")
    assert on_day(home, 730) == [730]
    with held_open(*made(home)):
        assert on_day(home, 0) == [0, 730]
    assert on_day(home, 1) == [1]


def test_a_scheduled_backup_makes_the_workspace_again(home, tmp_path):
    home.configure(NO_ROUNDS + "backups = 1")
    on_day(home.filled(), 0)
    monitor.db_restore(made(home)[0], workspace=tmp_path / "new")
    assert monitor.cases_show("A", "c001", workspace=tmp_path / "new")["versions"]
    assert (tmp_path / "new" / "monitor.toml").read_bytes() == (home.folder / "monitor.toml").read_bytes()


def test_the_backups_of_release_0_2_go_in_their_turn(home):
    home.configure(NO_ROUNDS + "backups = 2")
    old = home.folder / "backups" / f"{NOW:%Y%m%d}-000000-000000-scheduled.db"
    home.filled()("db", "backup", old)
    assert (on_day(home, 1), old.exists()) == ([1], True)
    assert (on_day(home, 2), old.exists()) == ([1, 2], False)
