"""These models say what monitor.toml may hold, with the defaults."""

import re
from datetime import time
from ipaddress import ip_address
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from monitor import defaults, limits
from monitor.messages import gettext as _

Share = Annotated[float, Field(ge=0, le=1)]
Alpha = Annotated[float, Field(ge=0.001, le=0.5)]
Replicates = Annotated[int, Field(ge=99, le=limits.REPLICATES)]
Text = Annotated[str, Field(min_length=1)]
CodeSystem = Literal["icd10-bpa", "icd10", "icd10-cm"]
CaseDefinition = Literal["eurocat", "all"]
SpatialScan = Literal["circular", "elliptic", "flexible", "prospective"]
SpatialTest = Literal["besag-newell", "turnbull", "gam", "whittemore"]


def _one_line(text: str) -> str:
    if not text.isprintable():
        raise ValueError(_("must be one line of plain text"))
    return text


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(_('must be the name of a time zone, such as "Europe/Dublin"')) from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]
Line = Annotated[Text, AfterValidator(_one_line)]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class CaseSettings(_Section):
    definition: CaseDefinition = "eurocat"


class AnnualSettings(_Section):
    years: int = Field(default=5, ge=2, le=20)
    alpha: Alpha = 0.05
    deciding_test: Literal["protocol", "calibrated"] = "protocol"
    replicates: Replicates | None = None
    population_change: Annotated[float, Field(gt=0)] = 0.10
    population_comparison: Literal["any", "consecutive"] = "any"
    births_adjusted: bool = True
    sudden_step: Annotated[float, Field(gt=0)] = 0.10
    incomplete_dates: Literal["skip-subgroup", "omit-case"] = "skip-subgroup"
    missing_gestation: Share = 0.10
    exclude_genetic: bool = True
    longest_months: int = Field(default=18, ge=1, le=240)
    recent_months: int = Field(default=24, ge=1, le=240)
    overlap: Annotated[float, Field(gt=0, le=1)] = 0.75

    @property
    def has_usual_windows(self) -> bool:
        """What has been simulated of false alarms and power holds only for these."""
        return (self.years, self.longest_months, self.recent_months) == (5, 18, 24)


class TrendSettings(_Section):
    years: int = Field(default=10, ge=4, le=50)
    linear_p: Alpha = 0.05
    remainder_p: Alpha = 0.01
    non_linear_p: Alpha = 0.05
    pair_below: Annotated[float, Field(ge=0)] = 5
    fewest_cases: int = Field(default=10, ge=1)


class SpatialSettings(_Section):
    scans: tuple[SpatialScan, ...] = ("circular", "prospective")
    tests: tuple[SpatialTest, ...] = ()
    alpha: Alpha = 0.05
    attention_q: Annotated[float, Field(gt=0, le=1)] = 0.2
    replicates: Replicates = defaults.REPLICATES
    fewest_cases: int = Field(default=7, ge=2)
    adjust_for_age: bool = True
    max_population: Annotated[float, Field(gt=0, le=0.5)] = 0.5
    max_distance: Annotated[float, Field(gt=0)] | None = None
    flexible_areas: int = Field(default=15, ge=2, le=limits.FLEXIBLE_AREAS)
    flexible_restricted: Annotated[float, Field(gt=0, lt=1)] | None = None
    bin_months: Literal[1, 3, 6, 12] = 3
    longest_months: int = Field(default=24, ge=12, le=240)
    besag_newell_k: int = Field(default=6, ge=2)
    turnbull_share: Annotated[float, Field(gt=0, le=0.5)] = 0.05
    gam_radius: Annotated[float, Field(gt=0)] = 10
    rings: tuple[Annotated[float, Field(gt=0)], ...] = ()


class SignalSettings(_Section):
    """These settings say what the annual round does beyond EUROCAT's protocol."""

    joint_scan: bool = True
    across_registries: bool = True
    medication: bool = True
    pairs: bool = True
    reporting_changes: bool = True
    alpha: Alpha = 0.05
    replicates: Replicates = defaults.REPLICATES


class MonthlySettings(_Section):
    alpha: Alpha = 0.005
    replicates: Replicates = defaults.REPLICATES
    regional: bool = True
    network: bool = True
    medication: bool = True
    all_anomalies: bool = True
    delay_months: int = Field(default=2, ge=0, le=11)

    @model_validator(mode="after")
    def _can_alarm(self) -> Self:
        if self.alpha * (self.replicates + 1) < 1:
            raise ValueError(_("could never alarm with so few replicates: raise replicates or alpha"))
        return self


class UserSubgroup(_Section):
    key: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9-]*$")]
    name: Text
    parent: str = ""
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    union_of: tuple[str, ...] = ()
    not_in: tuple[str, ...] = ()
    not_with_codes: tuple[str, ...] = ()
    too_broad_to_scan: bool = False


class SubRegion(_Section):
    name: Text
    registry: Text
    areas: Annotated[tuple[Text, ...], Field(min_length=1)]


class Coding(_Section):
    system: CodeSystem = "icd10-bpa"


class Analysis(_Section):
    """These settings can change a result, so every run keeps a copy."""

    seed: int = Field(default=defaults.SEED, ge=0, lt=2**63)
    cases: CaseSettings = CaseSettings()
    annual: AnnualSettings = AnnualSettings()
    trends: TrendSettings = TrendSettings()
    spatial: SpatialSettings = SpatialSettings()
    signals: SignalSettings = SignalSettings()
    monthly: MonthlySettings = MonthlySettings()
    codes: Coding = Coding()
    subgroups: tuple[UserSubgroup, ...] = ()
    sub_regions: tuple[SubRegion, ...] = ()

    @field_validator("sub_regions")
    @classmethod
    def _named_once(cls, regions: tuple[SubRegion, ...]) -> tuple[SubRegion, ...]:
        names = [region.name for region in regions]
        if len(set(names)) < len(names) or any(region.registry in names for region in regions):
            raise ValueError(_("each sub-region needs a name of its own, which no registry has"))
        return regions


class DatabaseSettings(_Section):
    url: Text | None = None


class ImportSettings(_Section):
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    encoding: Text | None = None
    layout: Text | None = None
    columns: dict[str, str] = {}


class CodeSettings(Coding):
    """A run keeps the lists themselves, so their paths are not among its settings."""

    subgroups: Text | None = None
    minor_anomalies: Text | None = None
    icd10cm: Text | None = None
    multiple_anomalies: Text | None = None


class ReportSettings(_Section):
    smallest_public_count: int = Field(default=5, ge=5)
    public_rounding: int = Field(default=5, ge=5)


class ScheduleSettings(_Section):
    time_zone: TimeZone = "UTC"
    at: time = time(2, 0)
    annual: str = "15 March"
    spatial: Literal["monthly", "quarterly", "half-yearly", "yearly", "never"] = "quarterly"
    spatial_day: int = Field(default=1, ge=1, le=28)
    monthly: int | Literal["never"] = "never"
    attempts: int = Field(default=3, ge=1, le=100)
    retry_minutes: Annotated[float, Field(ge=0, le=10_000)] = 30
    inbox: Text | None = None
    backups: int = Field(default=0, ge=0, le=10_000)
    backup_days: int = Field(default=1, ge=1, le=366)
    silent_hours: Annotated[float, Field(gt=0, le=10_000)] = 26
    retired_registries: tuple[Text, ...] = ()

    @field_validator("at", mode="before")
    @classmethod
    def _clock_time(cls, value: object) -> time:
        try:
            hour, minute = str(value).split(":")[:2]
            return time(int(hour), int(minute))
        except ValueError:
            raise ValueError(_('must be a time of day, such as "02:00"')) from None

    @field_validator("monthly", mode="before")
    @classmethod
    def _day_of_month(cls, value: object) -> object:
        if value != "never" and not (type(value) is int and 1 <= value <= _SHORTEST_MONTH):
            raise ValueError(
                _('must be a day of the month from 1 to {last}, or "never"', last=_SHORTEST_MONTH)
            )
        return value

    @field_validator("annual")
    @classmethod
    def _day_of_year(cls, text: str) -> str:
        if text != "never":
            month_and_day(text)
        return text


_SHORTEST_MONTH = 28
_MONTH_LENGTHS = {
    **{"jan": 31, "feb": 28, "mar": 31, "apr": 30, "may": 31, "jun": 30},
    **{"jul": 31, "aug": 31, "sep": 30, "oct": 31, "nov": 30, "dec": 31},
}


def month_and_day(text: str) -> tuple[int, int]:
    """Read "15 March" or "March 15"."""
    words = sorted(text.lower().split())
    if len(words) == 2 and words[0].isdecimal():
        day, month = int(words[0]), words[1][:3]
        if 1 <= day <= _MONTH_LENGTHS.get(month, 0):
            return list(_MONTH_LENGTHS).index(month) + 1, day
    raise ValueError(_('must be a day that every year has, such as "15 March", or "never"'))


class MailSettings(_Section):
    host: Line
    port: int = Field(default=587, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Line
    recipients: Annotated[tuple[Line, ...], Field(min_length=1)]
    username: Line | None = None

    @model_validator(mode="before")
    @classmethod
    def _no_password(cls, given: object) -> object:
        if isinstance(given, dict) and "password" in given:
            raise ValueError(
                _("must not hold a password: set the environment variable MONITOR_MAIL_PASSWORD")
            )
        return given

    @model_validator(mode="after")
    def _no_login_in_clear(self) -> Self:
        if self.username and self.security == "none":
            raise ValueError(_('would send the password unencrypted: set security to "starttls" or "tls"'))
        return self


class WebSettings(_Section):
    proxy_url: Line | None = None
    proxy_address: Line = "127.0.0.1"
    idle_minutes: Annotated[float, Field(gt=0, le=1440)] = 30
    upload_megabytes: int = Field(default=200, ge=1, le=limits.FILE_BYTES // 1_000_000)

    @field_validator("proxy_url")
    @classmethod
    def _over_tls(cls, url: str) -> str:
        if not re.fullmatch(r"https://[A-Za-z0-9.-]+(:\d{1,5})?/?", url):
            raise ValueError(
                _('must be an https address with no path, such as "https://monitor.example.org"')
            )
        return url

    @field_validator("proxy_address")
    @classmethod
    def _ip_address(cls, address: str) -> str:
        try:
            return str(ip_address(address))
        except ValueError:
            raise ValueError(_('must be an IP address, such as "127.0.0.1"')) from None


class Settings(Analysis):
    database: DatabaseSettings = DatabaseSettings()
    importing: ImportSettings = Field(default=ImportSettings(), alias="import")
    codes: CodeSettings = CodeSettings()
    report: ReportSettings = ReportSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    mail: MailSettings | None = None
    web: WebSettings = WebSettings()

    def analysis(self) -> Analysis:
        sections = {name: getattr(self, name) for name in Analysis.model_fields}
        return Analysis.model_validate(sections | {"codes": Coding(system=self.codes.system)})
