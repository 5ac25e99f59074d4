import pytest

from monitor import resources
from monitor.formats.settings_file import read_settings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[annual]\nalpah = 0.01", "Did you mean annual.alpha?"),
        ("years = 4", "annual.years"),
        ("[annual]\nalpha = 5", "annual.alpha should be less than"),
        ('[schedule]\ntime_zone = "Dublin"', "time zone"),
        ('[schedule]\nannual = "29 February"', "a day that every year has"),
        ('[schedule]\nat = "25:00"', "time of day"),
        ("[annual\n", "line 1"),
        (
            '[mail]\nhost = "h"\nsender = "s"\nrecipients = ["r"]\npassword = "hunter2"',
            "MONITOR_MAIL_PASSWORD",
        ),
        ('[mail]\nhost = "h"\nsender = "s\\nBcc: x"\nrecipients = ["r"]', "one line"),
        ('[[subgroups]]\nkey = "mine"\nname = "Mine"\ninclude = ["Q7-Q79"]', "Q7-Q79"),
        ('[[subgroups]]\nkey = "eye"\nname = "Mine"\ninclude = ["Q10"]', "already a subgroup eye"),
        ('[[subgroups]]\nkey = "a"\nname = "A"\nunion_of = ["a"]', "depend on each other"),
        ('[[subgroups]]\nkey = "a"\nname = "A"\nunion_of = ["b"]', "b, which is no subgroup"),
        ('[codes]\nsubgroups = "absent.csv"', "absent.csv"),
        ('[database]\nurl = "mysql://host/db"', "SQLite file or on PostgreSQL"),
    ],
)
def test_a_faulty_setting_is_named(home, text, said):
    home.configure(text)
    message = home.refusal("check")
    assert said in message
    assert "hunter2" not in message


def test_every_example_in_the_starter_file_is_valid(tmp_path):
    lines = resources.STARTER_SETTINGS.read_text(encoding="utf-8").splitlines()[2:]
    (tmp_path / "monitor.toml").write_text(
        "\n".join(line.removeprefix("# ") for line in lines), encoding="utf-8"
    )
    settings = read_settings(tmp_path / "monitor.toml")
    assert (settings.schedule.time_zone, settings.sub_regions[0].name) == ("Europe/Dublin", "COAST")
