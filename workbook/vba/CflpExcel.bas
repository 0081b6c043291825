' Draws result sheets in Excel. Python calls it, since xlwings cannot do these things alike on Windows and macOS.
' cflp_xl/excel/protocol/drawing.py lists the commands and their fields.
Option Explicit
Option Private Module

' Carries out a batch of commands. Returns "done" and the first style or chart that Excel refused, or
' "failed" and what stopped the figures themselves.
Public Function CflpDraw(ByVal bookName As String, ByVal sheetName As String, ByVal batch As String) As String
    Dim record As Variant, fields As Variant, fault As String, formattingFault As String
    For Each record In Split(batch, RecordMark())
        If record = "end" Then
            CflpDraw = "done" & FieldMark() & formattingFault
            Exit Function
        End If
        fields = Split(record, FieldMark())
        fault = RunCommandOn(Workbooks(bookName), sheetName, fields)
        If fault <> "" And (fields(0) = "sheet" Or fields(0) = "name") Then
            CflpDraw = "failed" & FieldMark() & fault
            Exit Function
        End If
        If formattingFault = "" Then formattingFault = fault
        If sheetName = CHECK_SHEET Then checkSheetFault = formattingFault
    Next
    CflpDraw = "failed" & FieldMark() & "Excel cut short the results. Save the file, and run: cflp solve FILE"
End Function

' Carries out one command. Returns what went wrong, or "".
Private Function RunCommandOn(book As Workbook, ByVal sheetName As String, fields As Variant) As String
    On Error GoTo failed
    Select Case fields(0)
    Case "sheet"
        Application.ScreenUpdating = False
        RunCommandOn = EmptySheet(book, sheetName)
    Case "earlier"
        book.Activate
        MarkResultsAsEarlier
    Case "finished"
        book.Activate
        MarkResults ""
    Case "tell"
        Tell fields(1)
    Case "show"
        book.Activate
        book.Worksheets(fields(1)).Activate
    Case "title"
        Retitle book.Worksheets(fields(1)).Range("A1"), fields(2), Colour(fields(3))
    Case "list"
        AddDropDown book.Worksheets(fields(2)).Range(fields(1)), fields(3)
    Case Else
        Application.ScreenUpdating = False
        DrawOn book.Worksheets(sheetName), fields
    End Select
    Exit Function
failed:
    RunCommandOn = "Excel could not draw the sheet " & sheetName & " (" & fields(0) & "): " & Err.Description
End Function

Private Sub Retitle(cell As Range, ByVal words As String, ByVal colourValue As Long)
    On Error Resume Next ' A protected sheet cannot be marked.
    cell.Value = "'" & words
    cell.Font.Color = colourValue
End Sub

' Empties a sheet, or adds it. Returns why it cannot, or "".
' The sheet itself is kept, so that formulas which point at it go on working.
Private Function EmptySheet(book As Workbook, ByVal sheetName As String) As String
    Dim sheet As Worksheet
    If Not SheetExists(book, sheetName) Then
        If book.ProtectStructure Then
            EmptySheet = "The workbook is protected, so no sheet can be added. Choose Review > Protect Workbook."
            Exit Function
        End If
        book.Worksheets.Add(After:=book.Sheets(book.Sheets.Count), Count:=1).Name = sheetName
        FitToPaper book.Worksheets(sheetName), "0", "0"
        NumberPages book.Worksheets(sheetName)
    End If
    Set sheet = book.Worksheets(sheetName)
    EmptySheet = ReasonNotToClear(sheet)
    If EmptySheet <> "" Then Exit Function
    If sheet.Visible <> xlSheetVisible Then sheet.Visible = xlSheetVisible
    If sheet.AutoFilterMode Then sheet.AutoFilterMode = False
    If sheet.FilterMode Then sheet.ShowAllData
    sheet.UsedRange.EntireRow.Hidden = False
    sheet.UsedRange.EntireRow.UseStandardHeight = True
    sheet.Cells.Clear ' Drop-downs too.
    sheet.Cells.ColumnWidth = sheet.StandardWidth
    Do While sheet.ChartObjects.Count > 0
        sheet.ChartObjects(1).Delete
    Loop
End Function

' Returns a message if clearing the sheet would destroy the user's work, or Excel would refuse. Otherwise "".
Private Function ReasonNotToClear(sheet As Worksheet) As String
    Dim subject As String
    subject = "The sheet " & sheet.Name
    If sheet.ProtectContents Then
        ReasonNotToClear = subject & " is protected. Choose Review > Unprotect Sheet."
    ElseIf sheet.PivotTables.Count > 0 Then
        ReasonNotToClear = subject & " holds a PivotTable, and this click replaces that sheet. " & _
            "Move it to a sheet of your own."
    ElseIf sheet.ListObjects.Count > 0 Then
        ReasonNotToClear = subject & " holds a Table, and this click replaces that sheet. " & _
            "Choose Table Design > Convert to Range."
    End If
End Function

' Makes the sheet one page wide and pageCount pages long, where "0" is any number.
' Excel asks the printer after each change to PageSetup, so only changes are written, and together.
Private Sub FitToPaper(sheet As Worksheet, ByVal pageCount As String, ByVal upright As String)
    Dim wanted As Long, alreadyFits As Boolean
    On Error Resume Next ' A computer with no printer has no paper.
    wanted = IIf(upright = "1", xlPortrait, xlLandscape)
    With sheet.PageSetup
        alreadyFits = .Orientation = wanted And CLng(.Zoom) = 0 And CLng(.FitToPagesWide) = 1 _
            And CLng(.FitToPagesTall) = CLng(pageCount)
        If alreadyFits Then Exit Sub
        TalkToPrinter False
        .Orientation = wanted
        .Zoom = False
        .FitToPagesWide = 1
        If pageCount = "0" Then .FitToPagesTall = False Else .FitToPagesTall = CLng(pageCount)
        TalkToPrinter True
    End With
End Sub

' While this is off, Excel for Windows saves up changes to PageSetup. Late bound, since a Mac may lack it.
Private Sub TalkToPrinter(ByVal allowed As Boolean)
    Dim host As Object
    If OnMac() Then Exit Sub
    On Error Resume Next
    Set host = Application
    host.PrintCommunication = allowed
End Sub

Private Sub NumberPages(sheet As Worksheet)
    On Error Resume Next ' As above.
    sheet.PageSetup.RightFooter = "&P / &N"
End Sub

' Sets the print area, the repeated header row and the scaling, where they differ from what is wanted.
Private Sub SetPaper(sheet As Worksheet, fields As Variant)
    Dim titleRows As String
    On Error Resume Next ' As above.
    If fields(PAPER_HEADER_ROW) <> "0" Then titleRows = "$" & fields(PAPER_HEADER_ROW) & ":$" & fields(PAPER_HEADER_ROW)
    With sheet.PageSetup
        If Replace(.PrintArea, "$", "") <> fields(PAPER_AREA) Then .PrintArea = fields(PAPER_AREA)
        If .PrintTitleRows <> titleRows Then .PrintTitleRows = titleRows
    End With
    If fields(PAPER_LENGTH) <> "" Then FitToPaper sheet, fields(PAPER_LENGTH), fields(PAPER_UPRIGHT)
End Sub

' Carries out a command that formats one sheet.
Private Sub DrawOn(sheet As Worksheet, fields As Variant)
    Select Case fields(0)
    Case "style"
        ApplyStyle sheet.Range(fields(1)), fields
    Case "width"
        sheet.Range(fields(1)).EntireColumn.ColumnWidth = Val(fields(2))
    Case "height"
        sheet.Range(fields(1)).EntireRow.RowHeight = Val(fields(2))
    Case "name"
        sheet.Parent.Names.Add fields(2), "='" & Replace(sheet.Name, "'", "''") & "'!" & sheet.Range(fields(1)).Address
    Case "formula"
        sheet.Range(fields(1)).Formula = fields(2)
    Case "freeze"
        Freeze sheet, CLng(fields(1)), CLng(fields(2))
        If UBound(fields) >= 3 Then ColourTab sheet, fields(3)
    Case "paper"
        SetPaper sheet, fields
    Case "choices"
        AddDropDown sheet.Range(fields(1)), sheet.Range(fields(2)).Address
    Case "chart"
        AddChart sheet, fields
    Case "series"
        AddSeries sheet, fields
    Case "axes"
        FinishChart sheet.ChartObjects(sheet.ChartObjects.Count).Chart, fields
    End Select
End Sub

' Adds a drop-down that refuses nothing. Its source is a range or a defined name.
Private Sub AddDropDown(area As Range, ByVal source As String)
    With area.Validation
        .Add xlValidateList, xlValidAlertStop, xlBetween, "=" & source
        .ShowError = False
    End With
End Sub

Private Sub ApplyStyle(area As Range, fields As Variant)
    area.NumberFormat = fields(STYLE_FORMAT)
    area.Font.Bold = (fields(STYLE_BOLD) = "1")
    area.Font.Italic = (fields(STYLE_ITALIC) = "1")
    area.Font.Size = Val(fields(STYLE_SIZE))
    If fields(STYLE_COLOUR) = "" Then
        area.Font.ColorIndex = xlColorIndexAutomatic
    Else
        area.Font.Color = Colour(fields(STYLE_COLOUR))
    End If
    If fields(STYLE_FILL) = "" Then
        area.Interior.ColorIndex = xlColorIndexNone
    Else
        area.Interior.Color = Colour(fields(STYLE_FILL))
    End If
    area.HorizontalAlignment = Switch(fields(STYLE_ALIGN) = "left", xlLeft, fields(STYLE_ALIGN) = "center", xlCenter, _
        fields(STYLE_ALIGN) = "right", xlRight, True, xlGeneral)
    area.WrapText = (fields(STYLE_WRAP) = "1")
    area.VerticalAlignment = xlCenter
    If UBound(fields) < STYLE_BORDER Then Exit Sub ' An older Python sends none.
    If fields(STYLE_BORDER) = "" Then Exit Sub
    area.Borders.LineStyle = xlContinuous
    area.Borders.Color = Colour(fields(STYLE_BORDER))
End Sub

' Turns RRGGBB into Excel's number for that colour.
Private Function Colour(ByVal code As String) As Long
    Colour = RGB(CLng("&H" & Left$(code, 2)), CLng("&H" & Mid$(code, 3, 2)), CLng("&H" & Right$(code, 2)))
End Function

Private Sub ColourTab(sheet As Worksheet, ByVal code As String)
    On Error Resume Next ' A protected workbook refuses, and the colour is no loss.
    If code <> "" Then sheet.Tab.Color = Colour(code)
End Sub

' Keeps the first rows and columns in view, and hides the gridlines. Both need the sheet to be active.
Private Sub Freeze(sheet As Worksheet, ByVal rowCount As Long, ByVal columnCount As Long)
    sheet.Parent.Activate
    sheet.Activate
    sheet.Range("A1").Select
    With ActiveWindow
        .DisplayGridlines = False
        .FreezePanes = False
        .Split = False
        .ScrollRow = 1
        .ScrollColumn = 1
        .SplitRow = rowCount
        .SplitColumn = columnCount
        If rowCount + columnCount > 0 Then .FreezePanes = True
    End With
End Sub

' Adds an empty chart. The commands "series" and "axes" that follow fill it.
Private Sub AddChart(sheet As Worksheet, fields As Variant)
    Dim corner As Range, target As Chart
    Set corner = sheet.Range(fields(CHART_CELL))
    Set target = sheet.ChartObjects.Add(corner.Left, corner.Top, Val(fields(CHART_WIDTH)), _
        Val(fields(CHART_HEIGHT))).Chart
    Do While target.SeriesCollection.Count > 0 ' Excel may have guessed some from the selection.
        target.SeriesCollection(1).Delete
    Loop
    Select Case fields(CHART_KIND)
    Case "column"
        target.ChartType = IIf(fields(CHART_STACKED) = "1", xlColumnStacked, xlColumnClustered)
    Case "bar"
        target.ChartType = IIf(fields(CHART_STACKED) = "1", xlBarStacked, xlBarClustered)
    Case Else
        target.ChartType = xlXYScatterLines
    End Select
End Sub

' Adds a series to the sheet's newest chart, with any labels of its points.
Private Sub AddSeries(sheet As Worksheet, fields As Variant)
    Dim plotted As Series, i As Long
    Set plotted = sheet.ChartObjects(sheet.ChartObjects.Count).Chart.SeriesCollection.NewSeries
    plotted.Name = "=""" & Replace(fields(SERIES_NAME), """", """""") & """"
    plotted.Values = sheet.Range(fields(SERIES_Y))
    plotted.XValues = sheet.Range(fields(SERIES_X))
    If fields(SERIES_KIND) = "scatter" Then
        StyleScatter plotted, Colour(fields(SERIES_COLOUR)), Val(fields(SERIES_LINE_WIDTH)), fields(SERIES_MARKER), _
            CLng(fields(SERIES_MARKER_SIZE))
    Else
        plotted.Format.Fill.ForeColor.RGB = Colour(fields(SERIES_COLOUR))
        plotted.InvertIfNegative = False
    End If
    If fields(SERIES_LABELS) = "" Then Exit Sub
    For i = 1 To sheet.Range(fields(SERIES_LABELS)).Cells.Count
        If sheet.Range(fields(SERIES_LABELS)).Cells(i).Value <> "" Then
            plotted.Points(i).HasDataLabel = True
            With plotted.Points(i).DataLabel
                .Text = sheet.Range(fields(SERIES_LABELS)).Cells(i).Value
                .Characters.Font.Size = 9
                .Characters.Font.Bold = (fields(SERIES_BOLD) = "1")
                If fields(SERIES_BOLD) = "1" Then .Format.Fill.ForeColor.RGB = vbWhite
                If fields(SERIES_KIND) = "scatter" Then .Position = xlLabelPositionAbove
            End With
        End If
    Next
End Sub

Private Sub StyleScatter(plotted As Series, ByVal colourValue As Long, ByVal lineWidth As Double, _
        ByVal marker As String, ByVal markerSize As Long)
    If lineWidth > 0 Then
        plotted.Format.Line.Visible = True
        plotted.Format.Line.ForeColor.RGB = colourValue
        plotted.Format.Line.Weight = lineWidth
    Else
        plotted.Format.Line.Visible = False
    End If
    plotted.MarkerStyle = Switch(marker = "circle", xlMarkerStyleCircle, marker = "square", xlMarkerStyleSquare, _
        marker = "diamond", xlMarkerStyleDiamond, True, xlMarkerStyleNone)
    If marker = "" Then Exit Sub
    plotted.MarkerSize = markerSize
    plotted.MarkerBackgroundColor = colourValue
    plotted.MarkerForegroundColor = colourValue
End Sub

' Sets a chart's title, legend and axes, which exist only once it has a series.
' Only a map has a fixed plot area.
Private Sub FinishChart(target As Chart, fields As Variant)
    target.HasTitle = True
    target.ChartTitle.Text = fields(AXES_TITLE)
    target.ChartTitle.Characters.Font.Size = 13
    target.PlotVisibleOnly = False
    target.DisplayBlanksAs = xlNotPlotted
    target.HasLegend = (fields(AXES_LEGEND) = "1")
    If fields(AXES_LEGEND) = "1" Then target.Legend.Position = xlLegendPositionBottom
    SetAxis target.Axes(xlCategory), fields(AXES_X_TITLE), fields(AXES_X_MIN), fields(AXES_X_MAX), _
        fields(AXES_X_FORMAT), fields(AXES_STEP)
    SetAxis target.Axes(xlValue), fields(AXES_Y_TITLE), fields(AXES_Y_MIN), fields(AXES_Y_MAX), _
        fields(AXES_Y_FORMAT), fields(AXES_STEP)
    target.Axes(xlValue).HasMajorGridlines = (fields(AXES_PLOT_LEFT) = "")
    If fields(AXES_PLOT_LEFT) = "" Then target.Axes(xlValue).MajorGridlines.Format.Line.ForeColor.RGB = Colour("E3E3E3")
    If fields(AXES_KIND) = "bar" Then target.Axes(xlCategory).ReversePlotOrder = True
    If fields(AXES_PLOT_LEFT) = "" Then Exit Sub
    If fields(AXES_SHOWN) = "0" Then HideAxis target.Axes(xlCategory)
    If fields(AXES_SHOWN) = "0" Then HideAxis target.Axes(xlValue)
    target.PlotArea.InsideWidth = Val(fields(AXES_PLOT_WIDTH))
    target.PlotArea.InsideHeight = Val(fields(AXES_PLOT_HEIGHT))
    target.PlotArea.InsideLeft = Val(fields(AXES_PLOT_LEFT))
    target.PlotArea.InsideTop = Val(fields(AXES_PLOT_TOP))
End Sub

Private Sub SetAxis(chartAxis As Axis, ByVal title As String, ByVal minimum As String, ByVal maximum As String, _
        ByVal numberFormat As String, ByVal interval As String)
    chartAxis.HasTitle = (title <> "")
    If title <> "" Then chartAxis.AxisTitle.Text = title
    FormatTickLabels chartAxis, numberFormat
    chartAxis.TickLabelPosition = xlTickLabelPositionLow
    If minimum = "" Then Exit Sub
    chartAxis.MinimumScale = Val(minimum)
    chartAxis.MaximumScale = Val(maximum)
    If interval <> "" Then chartAxis.MajorUnit = Val(interval)
    chartAxis.Crosses = xlAxisCrossesMinimum
End Sub

' Makes an axis invisible. Deleting it could lose its range.
Private Sub HideAxis(chartAxis As Axis)
    chartAxis.TickLabelPosition = xlTickLabelPositionNone
    chartAxis.MajorTickMark = xlTickMarkNone
    chartAxis.Format.Line.Visible = False
End Sub

' Sets the number format of an axis. A chart may take a format only in the user's language.
' If it takes none, it shows that of the cells.
Private Sub FormatTickLabels(chartAxis As Axis, ByVal code As String)
    On Error Resume Next
    code = Replace(code, ",", Application.International(xlThousandsSeparator))
    chartAxis.TickLabels.NumberFormatLocal = Replace(code, "General", Application.International(xlGeneralFormatName))
End Sub
