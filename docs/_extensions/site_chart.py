"""The live chart. Only the built site has it, so only there does the manual link to it."""

from pathlib import Path

import qmp_circuits as qmp

LINK = "\nYou can click through [a live chart of the paper's sweep](chart.rst).\n"


def add_chart(app, name, template, context, page):
    """A frame that holds its own page may size itself, which one that names a file may not."""
    if name == "docs/chart":
        cost = qmp.estimate_resources(100, 512, xi=0.01, test="overlap")
        chart = qmp.breakdown(cost)
        chart.save(Path(app.outdir, "breakdown.html"))
        frame = chart._repr_html_()
        context["body"] = context["body"].replace("<!-- the chart -->", frame)


def link_chart(app, name, source):
    """The link ends the first section that calls `breakdown`."""
    if name == "docs/counting":
        sections = source[0].split("\n## ")
        place = next((at for at, text in enumerate(sections) if "breakdown(" in text), -1)
        sections[place] += LINK
        source[0] = "\n## ".join(sections)


def setup(app):
    app.connect("source-read", link_chart)
    app.connect("html-page-context", add_chart)
