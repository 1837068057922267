"""What the command serve does."""

from dataclasses import replace
from functools import cache

from ..dashboard.server.carrying import for_the_page, on_solving
from ..dashboard.server.open_study import OpenStudy, SolverResources
from ..dashboard.serving import access_for, run_server
from .context import CommandContext
from .study_flags import Flags

_SERVERS_OWN = ("host", "port", "no_browser", "token", "allow_host", "keep_projects")


def serve(flags: Flags) -> None:
    access = access_for(flags["host"], flags["token"], flags["allow_host"])
    access = access.keeping_projects(flags["keep_projects"])
    context = CommandContext(flags)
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

    is_plain = not any(value for name, value in flags.items() if name not in _SERVERS_OWN)
    if not is_plain:
        load()  # Faults in a user's input belong in the terminal, with exit code 2.
        context.stop_if_strict(*context.loader.read_all())
    run_server(load, flags["host"], flags["port"], access, open_browser=not flags["no_browser"])
