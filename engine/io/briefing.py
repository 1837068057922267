"""A plan as one HTML file that prints well and needs no network."""

from datetime import date
from html import escape
from os import PathLike
from pathlib import Path

from .. import wording
from ..frontier import Frontier
from ..plan import Plan
from . import pictures
from .plan_files import remarks
from .writing import whole_file

_STYLE = """
body { max-width: 860px; margin: 32px auto; padding: 0 20px; color: #1d2730;
  font: 14px/1.45 system-ui, sans-serif; print-color-adjust: exact; }
h1 { margin: 0; font-size: 26px; } h2 { margin: 26px 0 8px; font-size: 16px; break-after: avoid; }
p, small, figcaption, th { color: #55616c; } p { margin: 4px 0; } figcaption { font-size: 12px; }
.figures { display: flex; flex-wrap: wrap; gap: 12px 40px; margin: 20px 0; }
.figures strong { display: block; color: #0d3b66; font-size: 24px; }
figure { margin: 0; break-inside: avoid; } svg { display: block; width: 100%; }
table { width: 100%; border-collapse: collapse; font-size: 12px; } tr { break-inside: avoid; }
th, td { padding: 4px 6px; border-bottom: 1px solid #dfe3e6; text-align: left; }
td, li, h1 { overflow-wrap: anywhere; }
:is(th, td):nth-child(n+5) { text-align: right; white-space: nowrap; }
td:nth-child(-n+2) { overflow-wrap: normal; }
@page { margin: 16mm; } @media print { body { margin: 0; padding: 0; } }
"""


def write_briefing(frontier: Frontier, plan: Plan, path: str | PathLike[str]) -> None:
    """Write the map, figures, curve, list and assumptions of one of this frontier's plans."""
    labels = plan.problem.labels
    title = escape(labels.name + (f", above {plan.above}" if plan.above else ""))
    about = (
        [f"Budget {wording.exact_money(plan.budget, labels)}"] if plan.budget is not None else []
    )
    about += ["synthetic data"] * labels.synthetic + [f"River Explorer, {date.today():%d %B %Y}"]
    figures = "".join(
        f"<div><strong>{escape(large)}</strong><small>{escape(small)}</small></div>"
        for large, small in _figures(plan)
    )
    notes = "".join(f"<li>{escape(remark)}</li>" for remark in remarks(plan))
    shading = escape(plan._shading.title.replace("\n", ". "))
    page = f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,"><title>{title}</title><style>{_STYLE}</style></head><body>
<h1>{title}</h1><p>{escape(" · ".join(about))}</p>
<div class="figures">{figures}</div>
<figure>{pictures.map_svg(frontier._sketch(), plan)}
<figcaption>{shading}. Pale is low,
dark is high. Orange diamonds are the projects; the first ones carry their number in the list.
</figcaption></figure>
<h2>What each budget buys</h2>
<figure>{pictures.curve_svg(frontier._for_every_budget(), plan)}</figure>
<h2>Projects</h2>{_table(plan)}
<h2>Assumptions</h2><ul>{notes}</ul>
</body></html>
"""
    with whole_file(Path(path)) as draft:
        draft.write_text(page, encoding="utf-8")


def _figures(plan: Plan) -> list[tuple[str, str]]:
    words = plan._headline()
    figures = [
        (f"{words.value} ({words.gain})", words.value_note),
        (words.projects, words.projects_note),
        (words.proof, words.proof_note),
    ]
    return figures + [(plan._in_words(value), name) for name, value in plan._by_species().items()]


def _table(plan: Plan) -> str:
    headings = ("#", "Id", "Name", "Action", "Cost", plan._effect.heading, "Lost if dropped")
    table = plan.to_dataframe()
    effects = plan._effect.in_words(table)
    rows = [
        (
            str(number),
            row["id"],
            row["name"],
            row["action"],
            wording.money(row["cost"], plan.problem.labels),
            effects[number - 1],
            plan._in_words(row["loss_if_dropped"]),
        )
        for number, row in enumerate(table.to_dict("records"), start=1)
    ]
    if not rows:
        return "<p>This plan has no projects.</p>"
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td>{escape(c)}</td>' for c in row)}</tr>\n" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
