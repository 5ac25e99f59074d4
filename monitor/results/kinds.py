"""Which result belongs to which kind of round."""

from monitor.results.annual import AnnualRegistry
from monitor.results.common import Kind, RegistryResult
from monitor.results.spatial import SpatialRegistry

RESULT_TYPES: dict[Kind, type[RegistryResult]] = {"annual": AnnualRegistry, "spatial": SpatialRegistry}
