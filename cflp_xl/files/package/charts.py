"""Writes a Chart as the XML of a chart part.

Excel insists on the schema's order of elements, which is the order here. Each helper returns a piece of XML.
"""

from cflp_xl.cells.address import area_name
from cflp_xl.cells.grid import Area
from cflp_xl.cells.page import Box, Chart, Page, Series, Value, axis_formats, has_legend
from cflp_xl.files.package.markup import CHART, DECLARATION, DRAWING_MAIN, escape

_EMU_PER_POINT = 12_700  # Drawings are measured in English Metric Units.
_X_AXIS, _Y_AXIS = 1, 2  # Their ids within a chart.
_LABEL_SIZE, _AXIS_TITLE_SIZE, _TITLE_SIZE = 9, 10, 13  # In points.
_SMALLEST_MARKER, _LARGEST_MARKER = 2, 72
_TEXT_COLOUR, _AXIS_COLOUR, _GRID_COLOUR = "404040", "BFBFBF", "E3E3E3"
_NO_LINE = "<a:ln><a:noFill/></a:ln>"


def chart_part(chart: Chart, page: Page) -> bytes:
    """Return the part that draws `chart` from the cells of `page`."""
    plot = _scatter_plot(chart, page) if chart.kind == "scatter" else _bar_plot(chart, page)
    legend = ""
    if has_legend(chart):
        legend = f"<c:legend>{_settings(legendPos='b', overlay=0)}{_font(_LABEL_SIZE)}</c:legend>"
    return (
        f'{DECLARATION}<c:chartSpace xmlns:c="{CHART}" xmlns:a="{DRAWING_MAIN}">{_settings(roundedCorners=0)}'
        f"<c:chart>{_title(chart.title, _TITLE_SIZE, bold=True)}"
        f"{_settings(autoTitleDeleted=int(not chart.title))}"
        f"<c:plotArea>{_layout(chart)}{plot}{_axes(chart, page)}"
        f"<c:spPr><a:noFill/>{_NO_LINE}</c:spPr></c:plotArea>"
        f"{legend}{_settings(plotVisOnly=0, dispBlanksAs='gap')}</c:chart>"
        f"<c:spPr>{_fill('FFFFFF')}{_line(_GRID_COLOUR)}</c:spPr></c:chartSpace>"
    ).encode()


def emu(points: float) -> int:
    """Convert a length in points to the unit of drawings."""
    return round(points * _EMU_PER_POINT)


def _bar_plot(chart: Chart, page: Page) -> str:
    """Write the series of a column chart or a bar chart."""
    series_elements = "".join(
        f"<c:ser>{_series_name(index, series)}<c:spPr>{_fill(series.colour)}{_NO_LINE}</c:spPr>"
        f"{_settings(invertIfNegative=0)}"
        f"{_labels(series, page, position='')}"
        f"<c:cat>{_reference(series.x, page, as_text=_has_text(series.x, page))}</c:cat>"
        f"<c:val>{_reference(series.y, page)}</c:val></c:ser>"
        for index, series in enumerate(chart.series)
    )
    direction = "col" if chart.kind == "column" else "bar"
    grouping = "stacked" if chart.stacked else "clustered"
    return (
        f"<c:barChart>{_settings(barDir=direction, grouping=grouping, varyColors=0)}{series_elements}"
        f"{_settings(gapWidth=60, overlap=100 if chart.stacked else 0)}"
        f"{_settings(axId=_X_AXIS)}{_settings(axId=_Y_AXIS)}</c:barChart>"
    )


def _scatter_plot(chart: Chart, page: Page) -> str:
    """Write the series of a scatter chart, which also serves for lines and maps."""
    series_elements = "".join(
        f"<c:ser>{_series_name(index, series)}<c:spPr>{_line(series.colour, series.line_width)}</c:spPr>"
        f"{_marker(series)}"
        f"{_labels(series, page, _settings(dLblPos='t'))}<c:xVal>{_reference(series.x, page)}</c:xVal>"
        f"<c:yVal>{_reference(series.y, page)}</c:yVal>{_settings(smooth=0)}</c:ser>"
        for index, series in enumerate(chart.series)
    )
    return (
        f"<c:scatterChart>{_settings(scatterStyle='lineMarker', varyColors=0)}{series_elements}"
        f"{_settings(axId=_X_AXIS)}{_settings(axId=_Y_AXIS)}</c:scatterChart>"
    )


def _series_name(index: int, series: Series) -> str:
    return f"{_settings(idx=index, order=index)}<c:tx><c:v>{escape(series.name)}</c:v></c:tx>"


def _marker(series: Series) -> str:
    size = min(_LARGEST_MARKER, max(_SMALLEST_MARKER, series.marker_size))
    if not series.marker:
        return f"<c:marker>{_settings(symbol='none')}</c:marker>"
    appearance = f"<c:spPr>{_fill(series.colour)}{_line(series.colour)}</c:spPr>"
    return f"<c:marker>{_settings(symbol=series.marker, size=size)}{appearance}</c:marker>"


def _labels(series: Series, page: Page, position: str) -> str:
    """Write the label of each point that has one. `position` is the XML that places a label."""
    if not series.labels:
        return ""

    def visibility(show_value: int) -> str:
        return _settings(
            showLegendKey=0, showVal=show_value, showCatName=0, showSerName=0, showPercent=0, showBubbleSize=0
        )

    appearance = f"<c:spPr>{_fill('FFFFFF')}</c:spPr>{position}" if series.bold else position
    labels = "".join(
        f"<c:dLbl>{_settings(idx=index)}{_rich_text(_text(value), _LABEL_SIZE, bold=series.bold, tight=True)}"
        f"{appearance}{visibility(show_value=1)}</c:dLbl>"
        for index, value in enumerate(page.values(series.labels))
        if value not in (None, "")
    )
    return f"<c:dLbls>{labels}{visibility(show_value=0)}</c:dLbls>" if labels else ""


def _reference(box: Box, page: Page, as_text: bool = False) -> str:
    """Write a reference to cells, with a copy of their values for viewers that do not calculate."""
    values = page.values(box)
    points = "".join(
        f'<c:pt idx="{index}"><c:v>{escape(_text(value))}</c:v></c:pt>'
        for index, value in enumerate(values)
        if value is not None and (as_text or not isinstance(value, str))
    )
    kind, code = ("str", "") if as_text else ("num", "<c:formatCode>General</c:formatCode>")
    formula = escape(area_name(Area(page.name, *box), absolute=True))
    cache = f"<c:{kind}Cache>{code}{_settings(ptCount=len(values))}{points}</c:{kind}Cache>"
    return f"<c:{kind}Ref><c:f>{formula}</c:f>{cache}</c:{kind}Ref>"


def _axes(chart: Chart, page: Page) -> str:
    """Write both axes. The x axis holds the categories, unless the chart is a scatter chart."""
    horizontal = chart.kind == "bar"  # Its categories then run from the top down.
    crossing = _settings(crosses="min" if chart.kind == "scatter" else "autoZero")
    x_format, y_format = axis_formats(chart, page)
    x = _axis(
        _X_AXIS,
        "l" if horizontal else "b",
        chart.x_title,
        chart.x_range,
        x_format,
        chart.axes,
        reverse=horizontal,
    )
    x += _settings(tickLblPos="low") + _axis_style(crossed_by=_Y_AXIS) + crossing
    side = "t" if horizontal else "l"
    grid = not chart.plot_area  # Only a map fixes its plot area, and a map has no grid.
    y = _axis(_Y_AXIS, side, chart.y_title, chart.y_range, y_format, chart.axes, grid=grid)
    y += _settings(tickLblPos="low") + _axis_style(crossed_by=_X_AXIS) + crossing
    step = _settings(majorUnit=chart.step) if chart.step else ""
    x_step = step if chart.x_range else ""
    y_step = step if chart.y_range else ""
    if chart.kind == "scatter":
        between = _settings(crossBetween="midCat")
        return f"<c:valAx>{x}{between}{x_step}</c:valAx><c:valAx>{y}{between}{y_step}</c:valAx>"
    between = _settings(crossBetween="between")
    return f"<c:catAx>{x}{_settings(auto=0)}</c:catAx><c:valAx>{y}{between}{y_step}</c:valAx>"


def _axis(
    number: int,
    side: str,
    title: str,
    limits: tuple[float, float] | None,
    number_format: str,
    shown: bool,
    *,
    reverse: bool = False,
    grid: bool = False,
) -> str:
    """Write the opening elements of one axis. `side` is "l", "t" or "b", for left, top or bottom."""
    scaling = _settings(orientation="maxMin" if reverse else "minMax")
    if limits:
        scaling += _settings(max=float(limits[1]), min=float(limits[0]))
    lines = f"<c:majorGridlines><c:spPr>{_line(_GRID_COLOUR)}</c:spPr></c:majorGridlines>" if grid else ""
    return (
        f"{_settings(axId=number)}<c:scaling>{scaling}</c:scaling>"
        f"{_settings(delete=int(not shown), axPos=side)}{lines}"
        f"{_title(title, _AXIS_TITLE_SIZE, rotated=side == 'l')}"
        f'<c:numFmt formatCode="{number_format}" sourceLinked="0"/>'
        f"{_settings(majorTickMark='out', minorTickMark='none')}"
    )


def _axis_style(crossed_by: int) -> str:
    return f"<c:spPr>{_line(_AXIS_COLOUR)}</c:spPr>{_font(_LABEL_SIZE)}{_settings(crossAx=crossed_by)}"


def _layout(chart: Chart) -> str:
    """Write the position of the plot area, if the chart fixes one."""
    if not chart.plot_area:
        return "<c:layout/>"
    x, y, width, height = map(float, chart.plot_area)
    place = _settings(layoutTarget="inner", xMode="edge", yMode="edge", x=x, y=y, w=width, h=height)
    return f"<c:layout><c:manualLayout>{place}</c:manualLayout></c:layout>"


def _title(text: str, size: int, *, bold: bool = False, rotated: bool = False) -> str:
    return f"<c:title>{_rich_text(text, size, bold, rotated)}{_settings(overlay=0)}</c:title>" if text else ""


def _rich_text(text: str, size: int, bold: bool = False, rotated: bool = False, tight: bool = False) -> str:
    """Write formatted text. If `tight`, it has hardly any margin."""
    insets = ' lIns="12700" tIns="0" rIns="12700" bIns="0"' if tight else ""
    body = '<a:bodyPr rot="-5400000" vert="horz"/>' if rotated else f'<a:bodyPr wrap="none"{insets}/>'
    font = f'<a:rPr sz="{100 * size}" b="{bold:d}">{_fill(_TEXT_COLOUR)}</a:rPr>'
    run = f"<a:r>{font}<a:t>{escape(text)}</a:t></a:r>"
    return f"<c:tx><c:rich>{body}<a:p>{run}</a:p></c:rich></c:tx>"


def _font(size: int) -> str:
    properties = f'<a:defRPr sz="{100 * size}">{_fill(_TEXT_COLOUR)}</a:defRPr>'
    return f"<c:txPr><a:bodyPr/><a:p><a:pPr>{properties}</a:pPr></a:p></c:txPr>"


def _fill(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>'


def _line(colour: str, width: float = 0.75) -> str:
    """Write a line's style. A width of 0 draws no line."""
    return f'<a:ln w="{emu(width)}">{_fill(colour)}<a:round/></a:ln>' if width else _NO_LINE


def _settings(**values: object) -> str:
    """Write each keyword as an element with that value: idx=2 gives <c:idx val="2"/>."""
    return "".join(f'<c:{name} val="{value}"/>' for name, value in values.items())


def _has_text(box: Box, page: Page) -> bool:
    return any(isinstance(value, str) for value in page.values(box))


def _text(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"
