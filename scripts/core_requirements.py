"""Print the packages that the tests' integrations need. Run it with Core's own Python."""

import ast
import json
from collections.abc import Iterable
from importlib.resources import files

CORE = files("homeassistant")

# Core starts with --skip-pip, so an integration that needs packages must be listed here.
INTEGRATIONS = """
    api assist_pipeline automation calendar config counter demo group history image input_boolean
    input_button input_datetime input_number input_select input_text local_calendar local_todo
    logbook media_source onboarding persistent_notification person prometheus recorder scene script
    stream sun switch_as_x tag template timer todo tts websocket_api zone
""".split()

# Core imports aiohasupervisor even with no Supervisor. Without isal, it compresses with the
# slower zlib and warns about it.
EXTRA_PACKAGES = ["aiohasupervisor", "isal"]


def is_integration(name: str) -> bool:
    """Tell whether Core has an integration of this name."""
    return (CORE / "components" / name / "manifest.json").is_file()


def default_integrations() -> set[str]:
    """Return what Core loads unasked.

    The bootstrap module cannot be imported before these packages are there, so this reads it.
    """
    assigned = {
        target.id: node.value
        for node in ast.parse((CORE / "bootstrap.py").read_text(encoding="utf-8")).body
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Name)
    }
    names: set[str] = set()
    pending = [assigned["DEFAULT_INTEGRATIONS"]]
    while pending:
        for node in ast.walk(pending.pop()):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                names.add(node.value)
            elif isinstance(node, ast.Name) and node.id in assigned:
                pending.append(assigned[node.id])
    return set(filter(is_integration, names))


def entity_platforms() -> set[str]:
    """Return the entity domains, such as light, all of which Core imports as it starts."""
    manifests = (
        json.loads((folder / "manifest.json").read_bytes())
        for folder in (CORE / "components").iterdir()
        if is_integration(folder.name)
    )
    return {m["domain"] for m in manifests if m.get("integration_type") == "entity"}


def requirements_of(integrations: Iterable[str]) -> set[str]:
    """Return the requirements of these integrations and of all that they depend on."""
    requirements: set[str] = set()
    seen: set[str] = set()
    pending = set(integrations)
    while pending:
        name = pending.pop()
        seen.add(name)
        manifest = json.loads((CORE / "components" / name / "manifest.json").read_bytes())
        requirements.update(manifest.get("requirements", []))
        pending.update(set(manifest.get("dependencies", [])) - seen)
    return requirements


if __name__ == "__main__":
    needed = requirements_of({*INTEGRATIONS, *default_integrations(), *entity_platforms()})
    print(*sorted(needed), *EXTRA_PACKAGES, sep="\n")
