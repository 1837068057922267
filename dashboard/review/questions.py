"""The largest open questions, each with the buttons that answer it."""

from dash import html

from ...engine.core.errors import counted
from ...engine.core.reading.questions import MOST_AT_ONCE, Answer, OpenQuestion
from ...engine.io.meanings.aspects import ASPECTS
from ..components import Children, command
from ..report.cases import Cases, show_on_map
from ..report.remedy_controls import answer_control
from ..server.open_study import OpenStudy
from .values import named, value_table

_ANSWERS_SHOWN = 6


def question_cards(study: OpenStudy) -> list[Children]:
    questions, cases = study.problem.report.questions, Cases(study)
    if not questions:
        return [html.P("No questions are open.", className="note settled")]
    shown, rest = questions[:MOST_AT_ONCE], len(questions[MOST_AT_ONCE:])
    heading = html.H2([counted(len(shown), "question"), html.Small(" that could change the plan")])
    return [
        html.Div([heading, command("Your files ↓", "toFiles", css="link")], className="row spread"),
        *(_card(question, cases) for question in shown),
        html.Small(f"{counted(rest, 'smaller one')} will follow.") if rest else None,
    ]


def _card(question: OpenQuestion, cases: Cases) -> html.Section:
    first, is_single = question.decisions[0], len(question.decisions) == 1
    parts = [
        html.Strong(f"About {question.amount} at stake") if question.amount else None,
        html.P(question.text),
        show_on_map("Show on the map", first) if is_single and first.lon is not None else None,
        *(_answers(question, cases) if cases.study.definition else ()),
    ]
    if question.cases and not is_single:
        offered = [each.changes[0] for each in question.answers if each.changes[1:]]
        summary = html.Summary(f"Each case ({len(question.cases):,})")
        listed = cases.listed(question.cases, offered)
        parts.append(html.Details([summary, listed], **named(question.key)))
    return html.Section(parts, className="question", key=question.key)


def _answers(question: OpenQuestion, cases: Cases) -> list[Children]:
    *others, accept = question.answers
    if table := _table_for(question, cases.study):
        others = [answer for answer in others if not _is_for_one_value(answer)]
    buttons = [answer_control(answer, cases.tables) for answer in others]
    move = cases.move_tool(question.decisions[0]) if len(question.decisions) == 1 else []
    shown = [*buttons[:_ANSWERS_SHOWN], *move, answer_control(accept, cases.tables, css="accept")]
    parts = [table, html.Div(shown, className="remedies answers")]
    if rest := buttons[_ANSWERS_SHOWN:]:
        more = [html.Summary("Other answers"), html.Div(rest, className="remedies answers")]
        parts.append(html.Details(more, **named(question.key, "answers")))
    return parts


def _is_for_one_value(answer: Answer) -> bool:
    change = answer.changes[0]
    return change.change == "meaning" and bool(change.column) and len(change.names) == 1


def _table_for(question: OpenQuestion, study: OpenStudy) -> Children:
    """For a question on several values, whose answers would be a wall of buttons."""
    first = question.decisions[0]
    changes = [each.changes[0] for each in question.answers]
    asked = {name for each in changes if each.change == "meaning" for name in each.names}
    values = [
        each
        for each in study.problem.report.of_kind("value", first.file)
        if each.column and each.column == first.column and each.value in asked
        if first.topic not in ASPECTS or each.topic == first.topic
    ]
    values = [each for each in values if each.topic == values[0].topic]
    if len(values) < 2 or values[0].topic not in ASPECTS:
        return None
    return value_table(ASPECTS[values[0].topic], values, place="question")
