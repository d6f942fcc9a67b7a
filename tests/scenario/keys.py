from jmdesk.scenario import Scenario
from jmdesk.scenario.fields import section_in


def key_paths(section=Scenario, above=()):
    """Every key that a scenario file may hold, as a tuple of names."""
    for name, field in section.model_fields.items():
        if inner := section_in(field.annotation):
            yield from key_paths(inner, (*above, name))
        else:
            yield (*above, name)
