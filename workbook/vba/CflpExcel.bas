' What Python calls back in Excel, for the things that xlwings cannot do alike on Windows and macOS.
' cflp_xl/excel/drawing.py lists the commands and their fields.
Option Explicit
Option Private Module

' "bottom right", then "row column number" for each error cell.
Public Function CflpSurvey(ByVal bookName As String, ByVal sheetName As String, ByVal mostCells As Double) As String
    Dim sheet As Worksheet, used As Range, content As Variant, bottom As Long, rightmost As Long
    Dim found As String, r As Long, c As Long
    Set sheet = Workbooks(bookName).Worksheets(sheetName)
    Set used = sheet.UsedRange
    Set used = sheet.Range("A1").Resize(used.Row + used.Rows.Count - 1, used.Column + used.Columns.Count - 1)
    bottom = FilledLength(used, True)
    rightmost = FilledLength(used, False)
    found = bottom & " " & rightmost
    If CDbl(bottom) * rightmost > 1 And CDbl(bottom) * rightmost <= mostCells Then
        content = used.Resize(bottom, rightmost).Value2
        For r = 1 To bottom
            For c = 1 To rightmost
                If IsError(content(r, c)) Then found = found & " " & r & " " & c & " " & ErrorNumber(content(r, c))
            Next
        Next
    End If
    CflpSurvey = found
End Function

' UsedRange counts cells that are only formatted, and Find skips filtered rows: so halve, and count.
Private Function FilledLength(used As Range, ByVal downwards As Boolean) As Long
    Dim total As Double, low As Long, high As Long, middle As Long, part As Range
    total = Application.WorksheetFunction.CountA(used)
    low = 1
    high = IIf(downwards, used.Rows.Count, used.Columns.Count)
    Do While low < high
        middle = (low + high) \ 2
        If downwards Then
            Set part = used.Resize(middle, used.Columns.Count)
        Else
            Set part = used.Resize(used.Rows.Count, middle)
        End If
        If Application.WorksheetFunction.CountA(part) = total Then high = middle Else low = middle + 1
    Loop
    FilledLength = low
End Function

' Carries out one command. Returns what went wrong, or "done".
Public Function CflpDraw(ByVal bookName As String, ByVal sheetName As String, ByVal record As String) As String
    Dim book As Workbook, f As Variant
    On Error GoTo failed
    Set book = Workbooks(bookName)
    f = Split(record, FieldMark())
    Select Case f(0)
    Case "sheet"
        CflpDraw = EmptySheet(book, sheetName)
        Exit Function
    Case "earlier"
        book.Activate
        MarkResultsAsEarlier
    Case "finished"
        book.Activate
        MarkResults ""
    Case "tell"
        Tell f(1)
    Case Else
        DrawOn book.Worksheets(sheetName), f
    End Select
    CflpDraw = "done"
    Exit Function
failed:
    CflpDraw = "Excel could not draw the sheet " & sheetName & ": " & Err.Description
End Function

' The sheet itself is kept, so that formulas which point at it go on working.
Private Function EmptySheet(book As Workbook, ByVal sheetName As String) As String
    Dim sheet As Worksheet
    If Not SheetExists(book, sheetName) Then
        If book.ProtectStructure Then
            EmptySheet = "The workbook is protected, so no sheet can be added. Choose Review > Protect Workbook."
            Exit Function
        End If
        book.Worksheets.Add(After:=book.Sheets(book.Sheets.Count)).Name = sheetName
        FitToPaper book.Worksheets(sheetName)
    End If
    Set sheet = book.Worksheets(sheetName)
    If sheet.ProtectContents Then
        EmptySheet = "The sheet " & sheetName & " is protected. Choose Review > Unprotect Sheet."
        Exit Function
    End If
    If sheet.Visible <> xlSheetVisible Then sheet.Visible = xlSheetVisible
    If sheet.AutoFilterMode Then sheet.AutoFilterMode = False
    sheet.UsedRange.EntireRow.UseStandardHeight = True
    sheet.Cells.Clear
    sheet.Cells.ColumnWidth = sheet.StandardWidth
    Do While sheet.ChartObjects.Count > 0
        sheet.ChartObjects(1).Delete
    Loop
    EmptySheet = "done"
End Function

Private Sub FitToPaper(sheet As Worksheet)
    On Error Resume Next ' A computer with no printer has no paper.
    With sheet.PageSetup
        .Orientation = xlLandscape
        .Zoom = False
        .FitToPagesTall = False
    End With
End Sub

Private Sub DrawOn(sheet As Worksheet, f As Variant)
    Select Case f(0)
    Case "style"
        ApplyStyle sheet.Range(f(1)), f
    Case "width"
        sheet.Range(f(1)).EntireColumn.ColumnWidth = Val(f(2))
    Case "height"
        sheet.Range(f(1)).EntireRow.RowHeight = Val(f(2))
    Case "name"
        sheet.Parent.Names.Add f(2), "='" & Replace(sheet.Name, "'", "''") & "'!" & sheet.Range(f(1)).Address
    Case "formula"
        sheet.Range(f(1)).Formula = f(2)
    Case "freeze"
        Freeze sheet, CLng(f(1)), CLng(f(2))
    Case "show"
        sheet.Parent.Activate
        sheet.Activate
    Case "chart"
        AddChart sheet, f
    Case "series"
        AddSeries sheet, f
    Case "axes"
        FinishChart sheet.ChartObjects(sheet.ChartObjects.Count).Chart, f
    End Select
End Sub

Private Sub ApplyStyle(area As Range, f As Variant)
    area.NumberFormat = f(2)
    area.Font.Bold = (f(3) = "1")
    area.Font.Italic = (f(4) = "1")
    area.Font.Size = Val(f(5))
    If f(6) = "" Then area.Font.ColorIndex = xlColorIndexAutomatic Else area.Font.Color = Colour(f(6))
    If f(7) = "" Then area.Interior.ColorIndex = xlColorIndexNone Else area.Interior.Color = Colour(f(7))
    area.HorizontalAlignment = Switch(f(8) = "left", xlLeft, f(8) = "center", xlCenter, f(8) = "right", xlRight, _
        True, xlGeneral)
    area.WrapText = (f(9) = "1")
    area.VerticalAlignment = IIf(f(9) = "1", xlTop, xlCenter)
End Sub

Private Function Colour(ByVal code As String) As Long
    Colour = RGB(CLng("&H" & Left$(code, 2)), CLng("&H" & Mid$(code, 3, 2)), CLng("&H" & Right$(code, 2)))
End Function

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

Private Sub AddChart(sheet As Worksheet, f As Variant)
    Dim corner As Range, drawn As Chart
    Set corner = sheet.Range(f(1))
    Set drawn = sheet.ChartObjects.Add(corner.Left, corner.Top, Val(f(2)), Val(f(3))).Chart
    Do While drawn.SeriesCollection.Count > 0 ' Excel may have guessed some from the selection.
        drawn.SeriesCollection(1).Delete
    Loop
    Select Case f(4)
    Case "column"
        drawn.ChartType = IIf(f(5) = "1", xlColumnStacked, xlColumnClustered)
    Case "bar"
        drawn.ChartType = IIf(f(5) = "1", xlBarStacked, xlBarClustered)
    Case Else
        drawn.ChartType = xlXYScatterLines
    End Select
End Sub

Private Sub AddSeries(sheet As Worksheet, f As Variant)
    Dim added As Series, i As Long
    Set added = sheet.ChartObjects(sheet.ChartObjects.Count).Chart.SeriesCollection.NewSeries
    added.Name = "=""" & Replace(f(2), """", """""") & """"
    added.Values = sheet.Range(f(4))
    added.XValues = sheet.Range(f(3))
    If f(1) = "scatter" Then
        StyleScatter added, Colour(f(5)), Val(f(6)), f(7), CLng(f(8))
    Else
        added.Format.Fill.ForeColor.RGB = Colour(f(5))
        added.InvertIfNegative = False
    End If
    If f(9) = "" Then Exit Sub
    For i = 1 To sheet.Range(f(9)).Cells.Count
        If sheet.Range(f(9)).Cells(i).Value <> "" Then
            added.Points(i).HasDataLabel = True
            added.Points(i).DataLabel.Text = sheet.Range(f(9)).Cells(i).Value
            If f(1) = "scatter" Then added.Points(i).DataLabel.Position = xlLabelPositionAbove
        End If
    Next
End Sub

Private Sub StyleScatter(added As Series, ByVal shade As Long, ByVal lineWidth As Double, _
        ByVal marker As String, ByVal markerSize As Long)
    If lineWidth > 0 Then
        added.Format.Line.Visible = True
        added.Format.Line.ForeColor.RGB = shade
        added.Format.Line.Weight = lineWidth
    Else
        added.Format.Line.Visible = False
    End If
    added.MarkerStyle = Switch(marker = "circle", xlMarkerStyleCircle, marker = "square", xlMarkerStyleSquare, _
        marker = "diamond", xlMarkerStyleDiamond, True, xlMarkerStyleNone)
    If marker = "" Then Exit Sub
    added.MarkerSize = markerSize
    added.MarkerBackgroundColor = shade
    added.MarkerForegroundColor = shade
End Sub

' Titles and axes exist only once the chart has a series.
Private Sub FinishChart(drawn As Chart, f As Variant)
    drawn.HasTitle = True
    drawn.ChartTitle.Text = f(2)
    drawn.ChartTitle.Characters.Font.Size = 13
    drawn.PlotVisibleOnly = False
    drawn.DisplayBlanksAs = xlNotPlotted
    drawn.HasLegend = (f(3) = "1")
    If f(3) = "1" Then drawn.Legend.Position = xlLegendPositionBottom
    SetAxis drawn.Axes(xlCategory), f(4), f(5), f(6), f(14)
    SetAxis drawn.Axes(xlValue), f(7), f(8), f(9), f(15)
    drawn.Axes(xlValue).HasMajorGridlines = (f(10) = "")
    If f(10) = "" Then drawn.Axes(xlValue).MajorGridlines.Format.Line.ForeColor.RGB = Colour("E3E3E3")
    If f(1) = "bar" Then drawn.Axes(xlCategory).ReversePlotOrder = True
    If f(10) = "" Then Exit Sub
    drawn.PlotArea.InsideWidth = Val(f(12))
    drawn.PlotArea.InsideHeight = Val(f(13))
    drawn.PlotArea.InsideLeft = Val(f(10))
    drawn.PlotArea.InsideTop = Val(f(11))
End Sub

Private Sub SetAxis(side As Axis, ByVal title As String, ByVal least As String, ByVal most As String, _
        ByVal numberFormat As String)
    side.HasTitle = (title <> "")
    If title <> "" Then side.AxisTitle.Text = title
    side.TickLabels.NumberFormat = numberFormat
    side.TickLabelPosition = xlTickLabelPositionLow
    If least = "" Then Exit Sub
    side.MinimumScale = Val(least)
    side.MaximumScale = Val(most)
    side.Crosses = xlAxisCrossesMinimum
End Sub
