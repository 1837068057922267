"""The dashboard for any WSGI server. It keeps uploads in memory, so run one process, with threads.

waitress-serve --threads 100 --call river_explorer.dashboard.wsgi:application
"""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike

from flask import Flask

from ..engine import Scenario
from ..engine.io.projects.contents import manifest_around
from ..engine.io.study.arguments import study_from
from ..engine.kinds import kind_for
from ..engine.loader import Loader
from ..engine.whatif.scenario import from_dict
from ..sample_data import SAMPLE_STUDY
from .app import create_app
from .server.access import Access
from .server.carrying import for_the_page
from .server.open_study import OpenStudy, SolverResources

__all__ = ["application"]


def application(
    study: str | PathLike[str] | None = None,
    *,
    token: str | None = None,
    hosts: Sequence[str] | None = None,
    executor: Executor | None = None,
    keep_projects: bool | None = None,
) -> Flask:
    """Make the dashboard for a WSGI server. Run it in one process, with threads.

    Args:
        study: The study file or packed workspace to open; else $RIVER_EXPLORER_STUDY, else the
            sample.
        token: What visitors must give; else $RIVER_EXPLORER_TOKEN.
        hosts: The names that visitors type; else $RIVER_EXPLORER_HOSTS, joined by commas.
        executor: Runs independent jobs, on a cluster for instance.
        keep_projects: Whether to save visitors' studies on disk, each private to its key; else
            whether $RIVER_EXPLORER_KEEP_PROJECTS is 1.

    Returns:
        The WSGI application.

    Raises:
        InputError: If the study cannot be read, or other machines are served without a token.
    """
    given = os.environ.get
    names = given("RIVER_EXPLORER_HOSTS", "").replace(",", " ").split() if hosts is None else hosts
    token = given("RIVER_EXPLORER_TOKEN", "") if token is None else token
    if keep_projects is None:
        keep_projects = given("RIVER_EXPLORER_KEEP_PROJECTS", "").lower() in ("1", "true", "yes")
    access = Access(token, tuple(names), keep_projects, is_hosted=True)
    definition = study_from(study or given("RIVER_EXPLORER_STUDY") or SAMPLE_STUDY)
    loader = Loader(definition, cache=keep_projects)
    resources = SolverResources(cache=True, executor=executor)
    had = manifest_around(definition)
    packed = from_dict(had.scenario) if had and had.scenario else None
    problem = loader.read(kind_for(packed.objective).name if packed else None)
    packed = packed and for_the_page(packed, problem)
    solved = resources.frontier(problem, replace(packed or Scenario(), weights=None))
    opened = OpenStudy.at_start(
        solved, packed, loader=loader, keep_question=True, resources=resources
    )
    return create_app(lambda: opened, access, has_workers=True).server
