"""The glossary, which every page links to."""

from fastapi import Response

from cutline.display.glossary import GLOSSARY
from cutline.web.routing import Pages
from cutline.web.visit import Visit

pages = Pages()


@pages.get("/glossary", None)
async def glossary(visit: Visit) -> Response:
    return visit.page("glossary.html", glossary=GLOSSARY)
