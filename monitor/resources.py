"""Where the migrations, templates and lookup tables are: inside an installed wheel, or beside the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

MIGRATIONS = _ROOT / "migrations"
TEMPLATES = _ROOT / "reports"
LOOKUP_TABLES = _ROOT / "lookup_tables"
STARTER_SETTINGS = _PACKAGE / "starter.toml"
