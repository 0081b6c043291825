"""Replaces the charts of a sheet. Its buttons, pictures and other shapes stay."""

from cflp_xl.cells.page import Chart, Page
from cflp_xl.files.package.archive import Archive
from cflp_xl.files.package.charts import chart_part, emu
from cflp_xl.files.package.markup import (
    CHART,
    DRAWING,
    DRAWING_MAIN,
    OFFICE_TYPE,
    RELATIONSHIP_ID,
    RELATIONSHIPS,
    Element,
    escape,
    local_name,
    parse,
    serialise,
)


def replace_charts(archive: Archive, sheet: str, page: Page) -> str | None:
    """Put the page's charts in place of those on the worksheet part `sheet`.

    Return the id of the sheet's relationship to its drawing, or None if the sheet now has no drawing.
    """
    link = next((link for link in archive.links(sheet) if link.kind == "drawing"), None)
    if link and not (link.part and link.part in archive):  # It leads nowhere.
        archive.unlink(sheet, link.id)
        link = None
    if link is None:
        if not page.charts:
            return None
        empty = serialise(parse(f'<xdr:wsDr xmlns:xdr="{DRAWING}" xmlns:a="{DRAWING_MAIN}"/>'))
        link = archive.add(sheet, "drawing", "xl/drawings/drawing{}.xml", f"{OFFICE_TYPE}.drawing+xml", empty)
    part = str(link.part)
    root = archive.edit(part)
    _remove_charts(archive, part, root)
    for chart in page.charts:
        content_type = f"{OFFICE_TYPE}.drawingml.chart+xml"
        added = archive.add(part, "chart", "xl/charts/chart{}.xml", content_type, chart_part(chart, page))
        shape_id = 1 + max((int(shape.get("id", 0)) for shape in root.iter("{*}cNvPr")), default=1)
        root.append(_anchor(chart, added.id, shape_id))
    if len(root):
        return link.id
    archive.unlink(sheet, link.id)
    return None


def _remove_charts(archive: Archive, part: str, root: Element) -> None:
    """Remove every chart from the drawing `part`, whose XML is `root`."""
    for reference in list(root.iter(f"{{{CHART}}}chart")):
        frame = next(reference.iterancestors("{*}graphicFrame"))
        if local_name(frame.getparent()) != "grpSp":  # A group may hold a user's shapes too.
            frame = list(frame.iterancestors())[-2]  # Its anchor, just below the root.
        if frame.getparent() is not None:
            frame.getparent().remove(frame)
        archive.unlink(part, reference.get(RELATIONSHIP_ID))


def _anchor(chart: Chart, link_id: str, shape_id: int) -> Element:
    """Return the element that places a chart on its sheet.

    It is held by one corner, so that its size, and a map's proportions, do not depend on the columns.
    """
    return parse(
        f'<xdr:oneCellAnchor xmlns:xdr="{DRAWING}" xmlns:a="{DRAWING_MAIN}">'
        f"<xdr:from><xdr:col>{chart.column - 1}</xdr:col><xdr:colOff>0</xdr:colOff>"
        f"<xdr:row>{chart.row - 1}</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:from>"
        f'<xdr:ext cx="{emu(chart.width)}" cy="{emu(chart.height)}"/><xdr:graphicFrame macro="">'
        f'<xdr:nvGraphicFramePr><xdr:cNvPr id="{shape_id}" name="Chart {shape_id}" '
        f'descr="{escape(chart.title)}"/><xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>'
        '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{CHART}">'
        f'<c:chart xmlns:c="{CHART}" xmlns:r="{RELATIONSHIPS}" r:id="{link_id}"/>'
        "</a:graphicData></a:graphic></xdr:graphicFrame><xdr:clientData/></xdr:oneCellAnchor>"
    )
