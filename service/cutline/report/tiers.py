"""Price tiers as one HTML file."""

from importlib.resources import files

from markupsafe import Markup

from cutline.display.rendering import templates
from cutline.display.tiers import tiers_context
from cutline.files.options import Reading
from cutline.studies.answers import TiersAnswer


def tiers_html(answer: TiersAnswer, reading: Reading, title: str) -> str:
    style = files("cutline.display").joinpath("static/style.css").read_text(encoding="utf-8")
    page = templates("cutline.report").get_template("tiers_page.html")
    found = tiers_context(answer)
    return page.render(
        answer=answer, found=found, reading=reading, title=title, style=Markup(style)
    )
