"""Open your data: files, what each is for, their columns, and the settings."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html, no_update, set_props

from ...engine import InputError
from ...engine.io.formats import limits
from ...engine.io.formats.table import Table
from ...engine.io.river.hydrography.outlet_error import UnclearOutletError
from ...engine.io.study.profile_file import with_profile
from ...engine.io.study.settings import Settings
from ...engine.io.study.study import FOLLOW_FLOW, LARGEST_RIVER
from ...engine.runtime.progress import Progress
from ..components import (
    Children,
    aria,
    choice_field,
    command,
    explained,
    form,
    problem,
    submit,
    text_field,
)
from ..floods.form import flood_cards
from ..panels import job_progress
from ..report.remedy_controls import fault_with_controls, label_of, remedies_from, with_remedies
from ..report.units_and_costs import FIGURES
from ..server.open_study import Origin
from ..server.uploads import Upload
from ..server.workspace import Workspace, workspace
from . import form as import_form
from . import outlet_picker
from .cards import extract_card, table_card
from .derived_fields import formula_previews, formulas_box, guesses_field
from .draft import draft_of
from .form import Values
from .reading import read_all

_SKIP_HINT = "status=removed; year<1900"


def layout() -> html.Div:
    limit = limits.size_in_words(limits.MOST_UPLOAD_BYTES)
    drop = [
        html.Strong("Drop files here, or choose them"),
        html.Small(
            "Rivers and barriers, a barrier table, roads and calls, habitat patches, or a graph. "
            "As CSV, Excel (xlsx, xls), ods, shapefile, GeoPackage, GeoJSON, GeoParquet, KML, KMZ, "
            "GML, GraphML, zipped geodatabase, OptiPass or an OpenStreetMap extract (.osm.pbf). "
            "Flood zones as polygons; flood depths or population as GeoTIFF or .asc. "
            f"A saved profile, or a packed workspace (.zip). Up to {limit}."
        ),
    ]
    body = [
        command("×", "closeImport", css="close", title="Close"),
        html.H1("Open your data"),
        html.Label(drop, id="drop"),
        html.P(
            [
                html.A("Download a template table", href="/_river/template.csv", download=""),
                command("Start again", "restartImport", css="link"),
                html.Span(id="upload-status", role="status"),
            ],
            className="row",
        ),
        html.Section(id="recent", **aria(label="Recent")),
        form(
            "import-values",
            [
                html.Div(id="import-tables"),
                html.Div(_settings(), id="import-settings", className=""),
                html.Div(
                    [
                        html.Div(id="import-remedies"),
                        job_progress.layout("import"),
                        submit("Open and solve", "open", "primary"),
                    ],
                    id="import-go",
                ),
            ],
            live=True,
            id="import-form",
        ),
        dcc.Store(id="import-values"),
        dcc.Store(id="opened"),
    ]
    box = html.Div(
        body, className="dialog", role="dialog", **aria(modal="true", label="Open your data")
    )
    return html.Div(box, id="import", className="backdrop")


def _settings() -> Children:
    def where_it_applies(name: str, control: html.Label) -> html.Div:
        css = [f"for-{kind}" for kind in import_form.kinds_using(name)]
        css += ["setting"] * bool(css) + ["for-lines"] * (name in import_form.NEED_LINES)
        return html.Div(control, className=" ".join(css))

    def setting(name: str, label: str, hint: str = "") -> html.Div:
        default = getattr(Settings(), name, "")
        parts = (
            default if isinstance(default, tuple) else ["" if default in ({}, None) else default]
        )
        hint = hint or ",".join(p if isinstance(p, str) else f"{p:g}" for p in parts)
        return where_it_applies(name, text_field(label, name, hint=hint))

    def choice(name: str, label: str, options: dict[str, str]) -> html.Div:
        return where_it_applies(name, choice_field(label, name, options))

    mouths = {
        "": "As found from the lines",
        LARGEST_RIVER: "Only the largest river",
        FOLLOW_FLOW: "Every end that lines flow into",
    }
    usual = [
        setting("name", "Name of the study"),
        *(setting(*each) for each in import_form.SETTINGS.items()),
        choice("units", "Lengths", {"": "Km, or as in the files", "km": "Km", "miles": "Miles"}),
        choice("estimate_costs", "Missing costs", {"": "Are not estimated", "true": "Estimate"}),
        choice(
            "barriers_from_roads",
            "Unlisted road crossings",
            {"": "Are open", "true": "Are barriers"},
        ),
        choice("mouths", "River mouths", mouths),
        setting("outlet", "Outlet (lon,lat)", "found from the lines"),
        setting("species", "Species and weights", "coho=2, trout=1"),
        setting(
            "natural_barriers", "Fish stop at lines where", "gradient>0.2; coho: gradient>0.15"
        ),
    ]
    hints = {"speeds": "primary:70,service:15"} | {key: hint for key, (_, hint) in FIGURES.items()}
    more = [
        *(setting(f"skip_{what}", label, _SKIP_HINT) for what, label in import_form.SKIPS.items()),
        choice("count_canals", "Canals and ditches", {"": "Are not habitat", "true": "Count"}),
        *(setting(*each, hints.get(each[0], "")) for each in import_form.MORE_SETTINGS.items()),
        setting("words", "Passability of words", "Partial=0.5, Total=0"),
    ]
    return [
        formulas_box(),
        html.H2("Settings"),
        html.Div(usual, className="fields three"),
        html.Details([html.Summary("More settings"), html.Div(more, className="fields three")]),
    ]


def register(app: Dash) -> None:
    @app.callback(
        Output("import-tables", "children"),
        Output("import-settings", "className"),
        Output("import-formulas", "children"),
        Output("import-job", "data"),
        Input("import-values", "data"),
    )
    def show_or_open(values: Values) -> tuple[Any, Any, Any, Any]:
        if not values.get("token"):
            return None, "", None, None
        try:
            space = workspace()
            upload = space.uploads[values["token"]]
            if values.get("pressed") == "open":
                job = space.jobs.start(_Opening(space, upload, values))
                return no_update, no_update, no_update, job
            return *_files(upload, values), no_update
        except InputError as fault:
            return problem(fault), "", None, None

    @app.callback(Output("import-remedies", "children"), Input("import-values", "data"))
    @explained
    def show_remedies(values: Values) -> Children:
        if not (remedies := remedies_from(values.get("remedies", ""))):
            return None
        taken = html.Span(f"Also applied: {'; '.join(map(label_of, remedies))}")
        return html.Div([taken, command("Undo", "undoImportRemedy")], className="note inline")

    job_progress.register(app, "import", _show_result)
    outlet_picker.register(app)
    app.clientside_callback(ClientsideFunction("river", "studyOpened"), Input("opened", "data"))


@dataclass(frozen=True)
class _Opening:
    space: Workspace
    upload: Upload
    values: Values

    def __call__(self, progress: Progress) -> "str | _Refusal":
        """The study's key: a job that is remembered must not keep its study in memory."""
        try:
            return self._open(progress)
        except InputError as fault:
            return _Refusal(fault.with_traceback(None), self.values)

    def _open(self, progress: Progress) -> str:
        upload, file = self.upload, self.upload.study_file()
        study = upload.study(file) if file else draft_of(upload, self.values).study()
        study = reduce(with_profile, upload.profiles(), study)
        study = with_remedies(study, remedies_from(self.values.get("remedies", "")))
        loader = read_all(study, upload.size, progress, cache=self.space.caches_readings)
        frontier = self.space.resources.first_solved(loader.read(), progress)
        progress("Drawing the map", 1.0)
        return self.space.add(frontier, loader, Origin(upload)).key


@dataclass(frozen=True)
class _Refusal:
    fault: InputError
    values: Values

    def tables(self) -> list[tuple[str, Table]]:
        draft = draft_of(workspace().uploads[self.values["token"]], self.values)
        return list(zip(draft.uses, draft.tables, strict=False))


@explained
def _show_result(result: str | _Refusal | InputError) -> Children:
    if isinstance(result, str):
        set_props("opened", {"data": result})
        return None
    if isinstance(result, InputError):
        return problem(result)
    if isinstance(result.fault, UnclearOutletError):
        return outlet_picker.layout(result.fault)
    return fault_with_controls(result.fault, "importRemedy", result.tables)


def _files(upload: Upload, values: Values) -> tuple[Children, str, Children]:
    """A card for each table, the classes that show the settings which apply, and the formulas."""
    profiles = [
        html.P(f"{upload.name_of(path)} is a profile. Its answers apply.", className="note")
        for path in upload.profiles()
    ]
    if file := upload.study_file():
        names = ", ".join(source.name for source in upload.study(file).sources())
        note = f"{file.name} sets the columns and settings for {names}."
        return [html.P(note, className="note"), *profiles], "", None
    draft = draft_of(upload, values)
    uses, faults = draft.uses, upload.contents()[1]
    cards = [extract_card(path, values) for path in upload.extracts()]
    tables = sorted(zip(draft.tables, uses, strict=False), key=lambda each: each[1] == "join")
    cards += [table_card(table, use, draft) for table, use in tables]
    cards += flood_cards(upload.folder, values, has_zones="flood_zones" in uses)
    has_river = import_form.extracts_used(upload.extracts(), values)
    css = [
        "shown",
        *import_form.kinds(uses + ["barriers"] * bool(has_river)),
        *["lines"] * bool({"rivers", "roads"} & set(uses)),
    ]
    shown = [*map(problem, faults), *profiles, *cards, guesses_field(draft)]
    return shown, " ".join(css), formula_previews(draft)
