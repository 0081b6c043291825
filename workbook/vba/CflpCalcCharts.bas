' Draws charts in LibreOffice. Each takes one "chart" command, a "series" for each, then "axes".
Option Explicit
Option Private Module
#Const LibreOffice = False

#If LibreOffice Then
Private Const ROW_POINTS As Double = 15
Private currentChart As Object

' Adds an empty chart, and makes it the current one.
Public Sub CalcAddChart(sheet As Object, fields As Variant)
    Dim frame As Object, corner As Object, chartName As String, r As Long
    Set corner = sheet.getCellRangeByName(fields(CHART_CELL))
    ' Pages leave room for a chart in rows of Excel's height, and LibreOffice's are lower.
    For r = corner.RangeAddress.StartRow To corner.RangeAddress.StartRow + Val(fields(CHART_HEIGHT)) / ROW_POINTS
        With sheet.Rows.getByIndex(r)
            If .Height < ROW_POINTS * PER_POINT Then .Height = ROW_POINTS * PER_POINT
        End With
    Next
    Set frame = CreateUnoStruct("com.sun.star.awt.Rectangle")
    frame.X = corner.Position.X
    frame.Y = corner.Position.Y
    frame.Width = Val(fields(CHART_WIDTH)) * PER_POINT
    frame.Height = Val(fields(CHART_HEIGHT)) * PER_POINT
    chartName = sheet.Name & " chart " & (sheet.Charts.Count + 1)
    sheet.Charts.addNewByName chartName, frame, Array(corner.RangeAddress), False, False
    Set currentChart = sheet.Charts.getByIndex(sheet.Charts.Count - 1).EmbeddedObject
    currentChart.lockControllers
    If fields(CHART_KIND) = "scatter" Then
        currentChart.Diagram = currentChart.createInstance("com.sun.star.chart.XYDiagram")
    Else
        currentChart.Diagram.Vertical = (fields(CHART_KIND) = "bar")
    End If
    currentChart.FirstDiagram.MissingValueTreatment = 0 ' A blank breaks a line.
    CoordinateSystem().ChartTypes(0).setDataSeries Array()
End Sub

' Adds a series to the current chart, with any labels of its points.
Public Sub CalcAddSeries(sheet As Object, fields As Variant)
    Dim plotted As Object, heights As Object, scaleData As Object
    Set plotted = CreateUnoService("com.sun.star.chart2.DataSeries")
    Set heights = LabelledSequence(sheet, fields(SERIES_Y), "values-y")
    heights.setLabel Sequence("""" & Replace(fields(SERIES_NAME), """", """""") & """", "label")
    plotted.Color = CalcColour(fields(SERIES_COLOUR))
    If fields(SERIES_KIND) = "scatter" Then
        plotted.setData Array(LabelledSequence(sheet, fields(SERIES_X), "values-x"), heights)
        StyleScatter plotted, Val(fields(SERIES_LINE_WIDTH)), fields(SERIES_MARKER), Val(fields(SERIES_MARKER_SIZE))
    Else
        plotted.setData Array(heights)
        plotted.BorderStyle = 0
        plotted.StackingDirection = CLng(fields(SERIES_STACKED))
        Set scaleData = CoordinateSystem().getAxisByDimension(0, 0).ScaleData
        scaleData.Categories = LabelledSequence(sheet, fields(SERIES_X), "categories")
        CoordinateSystem().getAxisByDimension(0, 0).ScaleData = scaleData
    End If
    CoordinateSystem().ChartTypes(0).addDataSeries plotted
    If fields(SERIES_LABELS) <> "" Then LabelPoints plotted, sheet.getCellRangeByName(fields(SERIES_LABELS)), _
        fields(SERIES_KIND) = "scatter", fields(SERIES_BOLD) = "1"
End Sub

Private Function CoordinateSystem() As Object
    Set CoordinateSystem = currentChart.FirstDiagram.CoordinateSystems(0)
End Function

' Returns a range of cells as chart data in the given role, such as "values-y".
Private Function LabelledSequence(sheet As Object, ByVal address As String, ByVal role As String) As Object
    Dim made As Object
    Set made = CreateUnoService("com.sun.star.chart2.data.LabeledDataSequence")
    made.setValues Sequence(sheet.getCellRangeByName(address).AbsoluteName, role)
    Set LabelledSequence = made
End Function

Private Function Sequence(ByVal reference As String, ByVal role As String) As Object
    Dim made As Object
    If role <> "label" Then reference = currentChart.DataProvider.convertRangeFromXML(reference)
    Set made = currentChart.DataProvider.createDataSequenceByRangeRepresentation(reference)
    made.Role = role
    Set Sequence = made
End Function

Private Sub StyleScatter(plotted As Object, ByVal lineWidth As Double, ByVal marker As String, _
        ByVal markerSize As Double)
    Dim mark As Object, extent As Object
    plotted.LineStyle = IIf(lineWidth > 0, 1, 0)
    plotted.LineWidth = CLng(lineWidth * PER_POINT)
    Set extent = CreateUnoStruct("com.sun.star.awt.Size")
    extent.Width = markerSize * PER_POINT
    extent.Height = markerSize * PER_POINT
    Set mark = CreateUnoStruct("com.sun.star.chart2.Symbol")
    ' The numbers are LibreOffice's codes: style 0 is none and 2 a standard symbol, of which 0 is a square.
    mark.Style = IIf(marker = "", 0, 2)
    mark.StandardSymbol = Switch(marker = "circle", 8, marker = "diamond", 1, True, 0)
    mark.Size = extent
    mark.FillColor = plotted.Color
    mark.BorderColor = plotted.Color
    plotted.Symbol = mark
End Sub

' Labels each point whose cell among the labels has text.
Private Sub LabelPoints(plotted As Object, labels As Object, ByVal above As Boolean, ByVal bold As Boolean)
    Dim shown As Object, field As Object, point As Object, content As String, across As Long, i As Long
    Set shown = CreateUnoStruct("com.sun.star.chart2.DataPointLabel")
    shown.ShowCustomLabel = True
    shown.ShowNumber = True
    across = labels.Columns.Count
    For i = 0 To labels.Rows.Count * across - 1
        content = labels.getCellByPosition(i Mod across, i \ across).String
        If content <> "" Then
            Set field = CreateUnoService("com.sun.star.chart2.DataPointCustomLabelField")
            field.setString content
            field.CharHeight = 9
            If bold Then field.CharWeight = 150
            Set point = plotted.getDataPointByIndex(i)
            point.Label = shown
            point.CustomLabelFields = Array(field)
            If bold Then point.LabelFillStyle = 1
            If bold Then point.LabelFillColor = CalcColour("FFFFFF")
            If above Then point.LabelPlacement = 2
        End If
    Next
End Sub

' Sets the current chart's title, legend and axes, and shows it. Only a map has a fixed plot area.
Public Sub CalcFinishChart(fields As Variant)
    Dim plot As Object, inner As Object
    currentChart.HasMainTitle = True
    currentChart.Title.String = fields(AXES_TITLE)
    currentChart.Title.CharHeight = 13
    currentChart.Title.CharWeight = 150
    currentChart.HasLegend = (fields(AXES_LEGEND) = "1")
    If fields(AXES_LEGEND) = "1" Then
        currentChart.Legend.Alignment = 4 ' At the bottom.
        currentChart.Legend.FillStyle = 0
        currentChart.Legend.LineStyle = 0
    End If
    Set plot = currentChart.Diagram
    plot.Wall.FillStyle = 0
    plot.Wall.LineStyle = 0
    plot.HasXAxisTitle = (fields(AXES_X_TITLE) <> "")
    If fields(AXES_X_TITLE) <> "" Then plot.XAxisTitle.String = fields(AXES_X_TITLE)
    plot.HasYAxisTitle = (fields(AXES_Y_TITLE) <> "")
    If fields(AXES_Y_TITLE) <> "" Then plot.YAxisTitle.String = fields(AXES_Y_TITLE)
    SetAxisScale plot.XAxis, fields(AXES_X_MIN), fields(AXES_X_MAX), fields(AXES_X_FORMAT), fields(AXES_STEP)
    SetAxisScale plot.YAxis, fields(AXES_Y_MIN), fields(AXES_Y_MAX), fields(AXES_Y_FORMAT), fields(AXES_STEP)
    plot.HasYAxisGrid = (fields(AXES_PLOT_LEFT) = "")
    If fields(AXES_PLOT_LEFT) = "" Then plot.YMainGrid.LineColor = CalcColour("E3E3E3")
    If fields(AXES_KIND) = "bar" Then plot.XAxis.ReverseDirection = True
    If fields(AXES_SHOWN) = "0" Then plot.HasXAxis = False
    If fields(AXES_SHOWN) = "0" Then plot.HasYAxis = False
    If fields(AXES_PLOT_LEFT) <> "" Then
        Set inner = CreateUnoStruct("com.sun.star.awt.Rectangle")
        inner.X = Val(fields(AXES_PLOT_LEFT)) * PER_POINT
        inner.Y = Val(fields(AXES_PLOT_TOP)) * PER_POINT
        inner.Width = Val(fields(AXES_PLOT_WIDTH)) * PER_POINT
        inner.Height = Val(fields(AXES_PLOT_HEIGHT)) * PER_POINT
        plot.setDiagramPositionExcludingAxes inner
    End If
    currentChart.unlockControllers
    Set currentChart = Nothing
End Sub

Private Sub SetAxisScale(chartAxis As Object, ByVal minimum As String, ByVal maximum As String, _
        ByVal numberFormat As String, ByVal interval As String)
    chartAxis.LinkNumberFormatToSource = False
    chartAxis.NumberFormat = CalcFormat(ThisComponent, numberFormat)
    chartAxis.CharHeight = 9
    chartAxis.LabelPosition = 2 ' Outside the plot, even where values are negative.
    If minimum = "" Then Exit Sub
    chartAxis.Min = Val(minimum)
    chartAxis.Max = Val(maximum)
    If interval <> "" Then chartAxis.StepMain = Val(interval)
    chartAxis.CrossoverPosition = 1 ' At the start of the other axis.
End Sub
#End If
