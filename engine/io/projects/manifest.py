"""project.json: a project's format, its name, and the work that was done on its study."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

from ...core.errors import InputError
from ...core.schema import Text, checked, shown
from ..formats import limits

FORMAT, VERSION = "river-explorer-project", 1
MANIFEST, STUDY_FILE, FILES = "project.json", "study.toml", "files"
MOST_BYTES = 32 * 1024**2


class NewerProjectError(InputError):
    """Not damage: the project must be left exactly as it is."""


@dataclass(frozen=True)
class Manifest:
    """Scenarios and the view are kept as they came, and checked by whatever uses them."""

    name: Text = ""
    """Empty for the study's own."""
    scenario: dict[str, Any] | None = None
    """The question and the what-ifs that were on screen."""
    scenarios: tuple[dict[str, Any], ...] = ()
    view: dict[str, Any] = field(default_factory=dict)
    """The rest of the page's state."""

    @property
    def revision(self) -> str:
        """A digest of the work, which a save names to show what it builds on."""
        work = json.dumps([self.scenario, self.scenarios, self.view], sort_keys=True)
        return hashlib.sha256(work.encode()).hexdigest()[:32]

    def to_bytes(self) -> bytes:
        try:
            document = {"format": FORMAT, "version": VERSION, **vars(self)}
            data = json.dumps(document, indent=1, allow_nan=False).encode()
        except (TypeError, ValueError) as fault:
            raise InputError(f"The workspace's scenarios and view are not JSON: {fault}.") from None
        if len(data) > MOST_BYTES:
            most = limits.size_in_words(MOST_BYTES)
            raise InputError(f"A workspace's scenarios and view may take up to {most}.")
        return data


def manifest_from(data: bytes, name: str) -> Manifest:
    """`name` is what messages call the project."""
    try:
        document = json.loads(data, parse_constant=int)  # Which refuses NaN and Infinity.
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise InputError(f"{name} is damaged: its {MANIFEST} cannot be read.")
    version = document.pop("version", None)
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is damaged: its format is given as {shown(version)}.")
    if version > VERSION:
        raise NewerProjectError(
            f"{name} has workspace format {shown(version)}, and this River Explorer reads up to "
            f"{VERSION}. Upgrade River Explorer to open it."
        )
    limits.check_nesting(name, document)
    try:
        return Manifest(**checked(Manifest, document, MANIFEST, "its {}"))
    except InputError as fault:
        raise InputError(f"{name} is damaged: {fault}") from None
