' What Python calls back in Excel, for the things that xlwings cannot do alike on Windows and macOS.
' cflp_xl/excel/drawing.py lists the commands and their fields.
Option Explicit
Option Private Module

' Carries out a batch of commands. Returns "done" and the first style or chart that Excel refused, or
' "failed" and what stopped the figures themselves.
Public Function CflpDraw(ByVal bookName As String, ByVal sheetName As String, ByVal batch As String) As String
    Dim record As Variant, f As Variant, fault As String, blemish As String
    For Each record In Split(batch, RecordMark())
        If record = "end" Then
            CflpDraw = "done" & FieldMark() & blemish
            Exit Function
        End If
        f = Split(record, FieldMark())
        fault = Obey(Workbooks(bookName), sheetName, f)
        If fault <> "" And (f(0) = "sheet" Or f(0) = "name") Then
            CflpDraw = "failed" & FieldMark() & fault
            Exit Function
        End If
        If blemish = "" Then blemish = fault
        If sheetName = CHECK_SHEET Then checkRefusal = blemish
    Next
    CflpDraw = "failed" & FieldMark() & "Excel cut short the results. Save the file, and run: cflp solve FILE"
End Function

' Returns what went wrong, or "".
Private Function Obey(book As Workbook, ByVal sheetName As String, f As Variant) As String
    On Error GoTo failed
    Select Case f(0)
    Case "sheet"
        Application.ScreenUpdating = False
        Obey = EmptySheet(book, sheetName)
    Case "earlier"
        book.Activate
        MarkResultsAsEarlier
    Case "finished"
        book.Activate
        MarkResults ""
    Case "tell"
        Tell f(1)
    Case "show"
        book.Activate
        book.Worksheets(f(1)).Activate
    Case "title"
        Retitle book.Worksheets(f(1)).Range("A1"), f(2), Colour(f(3))
    Case Else
        Application.ScreenUpdating = False
        DrawOn book.Worksheets(sheetName), f
    End Select
    Exit Function
failed:
    Obey = "Excel could not draw the sheet " & sheetName & " (" & f(0) & "): " & Err.Description
End Function

Private Sub Retitle(cell As Range, ByVal words As String, ByVal shade As Long)
    On Error Resume Next ' A protected sheet cannot be marked.
    cell.Value = "'" & words
    cell.Font.Color = shade
End Sub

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
    EmptySheet = Obstacle(sheet)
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

' What clearing the sheet would destroy, or Excel would refuse.
Private Function Obstacle(sheet As Worksheet) As String
    Dim subject As String
    subject = "The sheet " & sheet.Name
    If sheet.ProtectContents Then
        Obstacle = subject & " is protected. Choose Review > Unprotect Sheet."
    ElseIf sheet.PivotTables.Count > 0 Then
        Obstacle = subject & " holds a PivotTable, and this click replaces that sheet. Move it to a sheet of your own."
    ElseIf sheet.ListObjects.Count > 0 Then
        Obstacle = subject & " holds a Table, and this click replaces that sheet. Choose Table Design > Convert to Range."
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

Private Sub SetPaper(sheet As Worksheet, f As Variant)
    Dim titleRows As String
    On Error Resume Next ' As above.
    titleRows = IIf(f(2) = "0", "", "$" & f(2) & ":$" & f(2))
    With sheet.PageSetup
        If Replace(.PrintArea, "$", "") <> f(1) Then .PrintArea = f(1)
        If .PrintTitleRows <> titleRows Then .PrintTitleRows = titleRows
    End With
    If f(3) <> "" Then FitToPaper sheet, f(3), f(4)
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
        If UBound(f) >= 3 Then ColourTab sheet, f(3)
    Case "paper"
        SetPaper sheet, f
    Case "choices"
        With sheet.Range(f(1)).Validation
            .Add xlValidateList, xlValidAlertStop, xlBetween, "=" & sheet.Range(f(2)).Address
            .ShowError = False
        End With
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
    area.VerticalAlignment = xlCenter
End Sub

Private Function Colour(ByVal code As String) As Long
    Colour = RGB(CLng("&H" & Left$(code, 2)), CLng("&H" & Mid$(code, 3, 2)), CLng("&H" & Right$(code, 2)))
End Function

Private Sub ColourTab(sheet As Worksheet, ByVal code As String)
    On Error Resume Next ' A protected workbook refuses, and the colour is no loss.
    If code <> "" Then sheet.Tab.Color = Colour(code)
End Sub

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
            With added.Points(i).DataLabel
                .Text = sheet.Range(f(9)).Cells(i).Value
                .Characters.Font.Size = 9
                .Characters.Font.Bold = (f(11) = "1")
                If f(11) = "1" Then .Format.Fill.ForeColor.RGB = vbWhite
                If f(1) = "scatter" Then .Position = xlLabelPositionAbove
            End With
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
    SetAxis drawn.Axes(xlCategory), f(4), f(5), f(6), f(14), f(17)
    SetAxis drawn.Axes(xlValue), f(7), f(8), f(9), f(15), f(17)
    drawn.Axes(xlValue).HasMajorGridlines = (f(10) = "")
    If f(10) = "" Then drawn.Axes(xlValue).MajorGridlines.Format.Line.ForeColor.RGB = Colour("E3E3E3")
    If f(1) = "bar" Then drawn.Axes(xlCategory).ReversePlotOrder = True
    If f(10) = "" Then Exit Sub
    If f(16) = "0" Then HideAxis drawn.Axes(xlCategory)
    If f(16) = "0" Then HideAxis drawn.Axes(xlValue)
    drawn.PlotArea.InsideWidth = Val(f(12))
    drawn.PlotArea.InsideHeight = Val(f(13))
    drawn.PlotArea.InsideLeft = Val(f(10))
    drawn.PlotArea.InsideTop = Val(f(11))
End Sub

Private Sub SetAxis(side As Axis, ByVal title As String, ByVal least As String, ByVal most As String, _
        ByVal numberFormat As String, ByVal interval As String)
    side.HasTitle = (title <> "")
    If title <> "" Then side.AxisTitle.Text = title
    FormatMarks side, numberFormat
    side.TickLabelPosition = xlTickLabelPositionLow
    If least = "" Then Exit Sub
    side.MinimumScale = Val(least)
    side.MaximumScale = Val(most)
    If interval <> "" Then side.MajorUnit = Val(interval)
    side.Crosses = xlAxisCrossesMinimum
End Sub

' A deleted axis could lose its range.
Private Sub HideAxis(side As Axis)
    side.TickLabelPosition = xlTickLabelPositionNone
    side.MajorTickMark = xlTickMarkNone
    side.Format.Line.Visible = False
End Sub

' A chart may take a format only in the user's language. If it takes none, it shows that of the cells.
Private Sub FormatMarks(side As Axis, ByVal code As String)
    On Error Resume Next
    code = Replace(code, ",", Application.International(xlThousandsSeparator))
    side.TickLabels.NumberFormatLocal = Replace(code, "General", Application.International(xlGeneralFormatName))
End Sub
