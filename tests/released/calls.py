"""Which changes to a function's parameters would break a call that worked."""

_POSITIONAL = {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"}
_VARIADIC = {"VAR_POSITIONAL", "VAR_KEYWORD"}


def breaking_changes(before, now):
    """A sentence for each. Both lists are as `surface.parameters_of` gives them."""
    if before is None:
        return []
    if now is None:
        return ["it can no longer be called"]

    changes = []
    names_now = [parameter["name"] for parameter in now]
    for position, old in enumerate(before):
        name = old["name"]
        if name not in names_now:
            changes.append(f"{name} is gone")
            continue
        new_position = names_now.index(name)
        new = now[new_position]
        if new["kind"] not in (old["kind"], "POSITIONAL_OR_KEYWORD"):
            changes.append(f"{name} has become {new['kind']}")
        if old["kind"] in _POSITIONAL and new_position != position:
            changes.append(f"{name} has moved")
        if "default" in old and new.get("default") != old["default"]:
            changes.append(f"{name} no longer defaults to {old['default']}")

    names_before = {parameter["name"] for parameter in before}
    for new in now:
        is_required = "default" not in new and new["kind"] not in _VARIADIC
        if is_required and new["name"] not in names_before:
            changes.append(f"{new['name']} is new and required")
    return changes
