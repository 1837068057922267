"""What the command serve does. On the sample, it listens before it imports the engine."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from flask import Flask

from ..dashboard.server.access import Access
from ..dashboard.serving import access_for, run_server

_SERVERS_OWN = ("host", "port", "no_browser", "token", "allow_host", "keep_projects")


def serve(flags: dict[str, Any]) -> None:
    access = access_for(flags["host"], flags["token"], flags["allow_host"])
    access = access.keeping_projects(flags["keep_projects"])
    is_plain = not any(value for name, value in flags.items() if name not in _SERVERS_OWN)
    make_app = cache(partial(_app, flags, access, is_plain=is_plain))
    if not is_plain:
        make_app()  # Faults in a user's input belong in the terminal, with exit code 2.
    run_server(make_app, flags["host"], flags["port"], access, open_browser=not flags["no_browser"])


def _app(flags: dict[str, Any], access: Access, *, is_plain: bool) -> Flask:
    from ..dashboard.app import create_app
    from ..dashboard.server.carrying import for_the_page, on_solving
    from ..dashboard.server.open_study import OpenStudy, SolverResources
    from .context import CommandContext
    from .scenario_flags import with_its_what_ifs

    context = CommandContext(flags := with_its_what_ifs(flags))
    if access.is_shared and not access.keeps_projects:
        context.loader = replace(context.loader, cache=False)

    resources = SolverResources(
        cache=not flags["no_cache"], executor=context.executor, time_limit=flags["time_limit"]
    )

    @cache
    def load() -> OpenStudy:
        if warning := on_solving(context.scenario, resources.time_limit):
            context.warn(warning)
        scenario = for_the_page(context.scenario, context.problem)
        return OpenStudy.at_start(
            context.solved(replace(scenario, weights=None, time_limit=resources.time_limit)),
            scenario,
            loader=context.loader,
            keep_question=bool(flags["scenario"]),
            resources=resources,
        )

    if not is_plain:
        load()
        context.stop_if_strict(*context.loader.read_all())
    return create_app(load, access, has_workers=True).server
