"""Turns a flow's parameter schema into a form that reads well in the Prefect UI."""

from typing import Any

from epicordon.options import DataOptions, Options

Schema = dict[str, Any]


def plain_form(options: Schema) -> Schema:
    """The schema of an options model with one input per option, and the flow's own options first."""
    fields = options["properties"]
    names = sorted(fields, key=lambda name: (name in DataOptions.model_fields, name in Options.model_fields))
    return options | {"properties": {name: _plain_field(fields[name], names.index(name)) for name in names}}


def _plain_field(field: Schema, position: int) -> Schema:
    """The UI draws an optional value as two tabs, one of them "None". An empty input says the same."""
    kinds = [kind for kind in field.get("anyOf", ()) if kind.get("type") != "null"]
    if len(kinds) == 1:
        field = {name: value for name, value in field.items() if name != "anyOf" and value is not None} | kinds[0]
    # A date is typed, since the UI's calendar moves a month at a time.
    return {name: value for name, value in field.items() if name != "format"} | {"position": position}
