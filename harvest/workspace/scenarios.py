"""Scenarios that need no database: the examples, and what there is to say about any scenario."""

from harvest.errors import Finding
from harvest.examples import DEFAULT_EXAMPLE, EXAMPLE_SECONDS, EXAMPLES, example_path
from harvest.files.scenarios import read_scenario
from harvest.model.instance import Instance
from harvest.model.scenario import Scenario
from harvest.model.validation import advice
from harvest.progress import reported_to

__all__ = ["DEFAULT_EXAMPLE", "EXAMPLES", "EXAMPLE_SECONDS", "example", "reported_to", "warnings_about"]


def example(name: str) -> Scenario:
    """Read one of the examples."""
    return read_scenario(example_path(name))


def warnings_about(scenario: Scenario) -> list[Finding]:
    """List what is legal in a scenario, but will make its plan poor."""
    return advice.warnings(Instance(scenario))
