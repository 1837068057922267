"""Ranking the assumed passabilities and costs by what knowing each would add."""

from functools import partial

from dash import Dash, Input, Output, State, dcc, html

from ...engine import InputError
from ...engine.core.text import parse_amount
from ...engine.export.gpx import on_unlocated, write_survey
from ...engine.presentation.reasons import uncertainty
from ...engine.runtime.progress import Progress
from ...engine.runtime.workers import apart
from ...engine.whatif.uncertainty.assumed import COST_SPREAD, PRIORS
from ...engine.whatif.uncertainty.survey import SCREENED, Survey, survey
from ..components import Children, barrier_link, form, problem, submit, tell_page, text_field
from ..panels import job_progress
from ..server.downloads import download_link, file_name
from ..server.workspace import ResolvedView, View, resolve_view, workspace

_SHOWN = 12


def layout() -> Children:
    fields = [
        text_field(title, kind, ", ".join(f"{p:g}:{c:.0%}" for p, c in PRIORS[kind].items()))
        for kind, title in uncertainty.KIND_TITLES.items()
    ]
    priors = [
        html.Small("Each passability that a survey might find, with its chance."),
        *fields,
        text_field("Spread of log cost", "spread", hint=f"the estimate's own, or {COST_SPREAD}"),
    ]
    more = html.Details([html.Summary("What might be found"), html.Div(priors, className="stack")])
    return [
        html.Small("Which assumed passabilities and costs would most improve this plan, if known?"),
        form("survey-values", [more, submit("Rank them")], className="stack"),
        job_progress.layout("survey"),
        dcc.Store(id="survey-values"),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("survey-job", "data"), Input("survey-values", "data"), State("view", "data")
    )
    def start(values: dict[str, str], view: View) -> str:
        tell_page("markSurvey", barriers=[])
        return workspace().jobs.start(partial(_survey, resolve_view(view), values))

    job_progress.register(app, "survey", outcome)


def _survey(
    resolved: ResolvedView, values: dict[str, str], progress: Progress
) -> tuple[ResolvedView, Survey]:
    return resolved, apart(
        survey,
        resolved.frontier,
        resolved.plan.money,
        priors={kind: uncertainty.parse_prior(values[kind]) for kind in PRIORS},
        cost_spread=parse_amount(values["spread"]) if values["spread"].strip() else None,
        executor=resolved.study.resources.executor,
        progress=progress,
    )


def outcome(result: tuple[ResolvedView, Survey] | InputError) -> Children:
    if isinstance(result, InputError):
        return problem(result)
    resolved, found = result
    tell_page("markSurvey", barriers=found.barriers["id"].head(_SHOWN).tolist())
    parts = [
        html.H2(f"For a budget of {resolved.presenter.money(found.plan.money)}"),
        html.P(uncertainty.on_survey(resolved.presenter, found)),
    ]
    if len(found.barriers):
        key = html.Small([html.I(className="survey-mark"), "These are marked on the map."])
        parts += [_bars(resolved, found), key, *_downloads(resolved, found)]
    return html.Div([*parts, *map(html.Small, uncertainty.survey_notes(found))], className="stack")


def _bars(resolved: ResolvedView, found: Survey) -> html.Div:
    most, cells = found.barriers["value_of_knowing"].max(), list[Children]()
    for row in found.barriers.head(_SHOWN).to_dict("records"):
        value, is_screened = row["value_of_knowing"], row["basis"] == SCREENED
        what = html.Small(row["measure"] + ", screened" * is_screened)
        cells += [
            html.Div([barrier_link(row["id"], row["name"]), what], title=row["reason"]),
            html.Progress(value=str(value / most), max="1"),
            html.Span(resolved.presenter.in_words(value)),
        ]
    return html.Div(cells, className="bars survey-bars")


def _downloads(resolved: ResolvedView, found: Survey) -> list[Children]:
    labels = {"csv": "The whole list as CSV"}
    is_located = found.barriers["lon"].notna().any()
    if is_located:
        labels["gpx"] = "GPX, for a GPS unit"
    write = partial(write_survey, resolved.presenter, found)
    links = [
        download_link(label, file_name(resolved, "survey", ending), write)
        for ending, label in labels.items()
    ]
    note = on_unlocated(found) if is_located else "There is no GPX file without coordinates."
    return [html.Div(links, className="survey-links"), *[html.Small(note)] * bool(note)]
