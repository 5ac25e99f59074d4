import shutil
import subprocess
import sys

import pytest

from monitor import resources
from monitor.errors import InputError
from monitor.formats.settings_file import read_settings
from tests.support import INPUTS, ROOT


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


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ("[annual]\nalpha = 0,05 # usual\n", 2, "decimal comma"),
        ("[annual]\r\nalpha = .05\r\n", 2, "Put 0 before it"),
        ("[annual]\nalpha = 5%", 2, "per cent"),
        ("[annual]\nreplicates = 9 999", 2, "Write 10000"),
        ("[annual]\nalpha =\nyears = 5", 2, "no value"),
        ("[annual]\nexclude_genetic = False\nyears = 5", 2, "write false"),
        ("[annual]\nexclude_genetic = no", 2, "write false"),
        ("[annual]\nexclude_genetic = YES", 2, "write true"),
        ("[schedule]\ntime_zone = Europe/Dublin", 2, "text needs quotation marks"),
        ("[schedule]\nannual = 15 March", 2, "text needs quotation marks"),
        ("[mail]\npassword = hunter2", 2, "text needs quotation marks"),
        ("[schedule]\ninbox = C:\\data", 2, "Windows path"),
        ('[schedule]\ninbox = "C:\\Users\\me"', 2, "Windows path"),
        ('[schedule]\ninbox = "D:\\data"', 2, "Windows path"),
        ("[schedule]\nannual = \u201c15 March\u201d", 2, "curly"),
        ('[schedule]\nannual = "15 March\u201d', 2, "curly"),
        ('[schedule]\nannual = "15 March\nat = "02:00"', 2, "never closed"),
        ("[schedule]\nannual = '15 March\n\n[annual]\nyears = 5\n", 2, "never closed"),
        ("[annual]\nyears = 5\nyears = 6\n", 3, "years is given twice"),
        ("[annual]\nyears = 5\n[annual]\nalpha = 0.1", 3, "[annual] is given twice"),
        ("[annual]\nyears: 5", 2, "no = sign"),
        ("[annual]\nyears\u00a0= 5", 2, "non-breaking"),
        ("[annual]\nyears = 5;", 2, "ends with a comma or a semicolon"),
        ('[import.columns]\nDate of birth = "birth_date"', 2, "a name with spaces"),
        ('[import.columns]\nNúmero = "numloc"', 2, "accents"),
        ("[spatial]\nscans = [circular, flexible]", 2, "each text in a list"),
        ('[spatial]\nscans = [\n"circular",\nflexible,\n]\n', 4, "texts of a list"),
        ('[spatial]\nscans = "circular", "flexible"', 2, "square brackets"),
        ('[spatial]\nscans = ["circular" "flexible"]', 2, "commas between"),
        ('[spatial]\nscans = ["circular"\n\nalpha = 0.1\n', 2, "list is never closed"),
        ("[sub regions]", 1, "heading"),
    ],
)
def test_a_slip_of_syntax_gets_its_line_and_its_true_cause(tmp_path, text, line, said):
    (tmp_path / "monitor.toml").write_bytes(text.encode())
    with pytest.raises(InputError) as refused:
        read_settings(tmp_path / "monitor.toml")
    assert f"monitor.toml, line {line}: " in str(refused.value)
    assert said in str(refused.value)
    assert "hunter2" not in str(refused.value)


def test_a_decimal_comma_is_named_by_any_command(home):
    shutil.copy(INPUTS / "toml-message" / "monitor.toml", home.folder)
    assert "line 2: a number has a decimal comma" in home.refusal("runs", "list")


@pytest.mark.parametrize(
    ("path", "count"), [('"C:\\temp\\new"', 1), ("'C:\\temp\\new'", 0), ('"C:\\\\temp\\\\new"', 0)]
)
def test_a_path_whose_backslashes_happen_to_be_valid_is_warned_of(tmp_path, path, count):
    (tmp_path / "monitor.toml").write_text(f"[schedule]\ninbox = {path}", encoding="utf-8")
    warnings = []
    read_settings(tmp_path / "monitor.toml", warnings)
    assert len(warnings) == count


def test_a_cyrillic_name_is_read_right_and_every_command_says_that_it_guessed(home):
    given = INPUTS / "toml-encoding"
    shutil.copy(given / "monitor.toml", home.folder)
    home("import", "cases", given / "cases.csv")
    home("import", "births", given / "births.csv")
    assert home.scanned("--year", 2024, "--jobs", 1, subgroup="arm")["name"] == "Ръка"
    command = [sys.executable, "-m", "monitor", "-C", home.folder, "runs", "list"]
    (warning,) = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stderr.splitlines()
    assert warning.startswith(b"Warning: ")
    assert b"read as cp1251" in warning
