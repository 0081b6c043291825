' Draws Python's reply in LibreOffice. cflp_xl/excel/protocol/drawing.py lists the commands and their fields.
Option Explicit
Option Private Module
#Const LibreOffice = False

#If LibreOffice Then
Public Const PER_POINT As Double = 35.2778 ' LibreOffice measures in hundredths of a millimetre.
Private Const PER_CHARACTER As Double = 196
Private Const MARGIN As Long = 1270
Private Const THIN_LINE As Long = 26
Private Const LIST_VALIDATION As Long = 6
Private Const CONTENTS_AND_FORMATS As Long = 895 ' Every com.sun.star.sheet.CellFlags but OBJECTS.

' Draws a whole reply, with calculation switched off meanwhile. Returns what went wrong, or "".
Public Function CalcDrawAll(doc As Object, records As Variant) As String
    Dim automatic As Boolean, fault As String
    automatic = doc.isAutomaticCalculationEnabled()
    doc.enableAutomaticCalculation False
    fault = DrawRecords(doc, records)
    doc.UndoManager.clear ' It is not locked instead: LibreOffice 7.4 then crashes on removing a chart.
    doc.enableAutomaticCalculation automatic
    CalcDrawAll = fault
End Function

' Carries out each command in turn, until one fails that the figures depend on. Returns that failure, or "".
Private Function DrawRecords(doc As Object, records As Variant) As String
    Dim sheet As Object, fields As Variant, position As Long
    Dim fault As String, formattingFault As String, refusal As String
    On Error GoTo failed
    Do While position <= UBound(records) And fault = ""
        fields = Split(records(position), FieldMark())
        Select Case fields(0)
        Case "fail"
            fault = fields(1)
        Case "tell"
            Tell fields(1)
        Case "earlier"
            MarkResultsAsEarlier
        Case "sheet"
            fault = EmptySheet(doc, fields(1))
            If fault = "" Then Set sheet = doc.Sheets.getByName(fields(1))
        Case "show"
            doc.CurrentController.setActiveSheet doc.Sheets.getByName(fields(1))
        Case "then" ' CalcAction sends it.
        Case "title"
            Retitle doc.Sheets.getByName(fields(1)).getCellByPosition(0, 0), fields(2), CalcColour(fields(3))
        Case "list"
            AddDropDown doc.Sheets.getByName(fields(2)).getCellRangeByName(fields(1)), fields(3)
        Case "cells"
            FillCells sheet, records, position, CLng(fields(1)), CLng(fields(2))
            position = position + CLng(fields(1))
        Case "name"
            DefineName doc.NamedRanges, fields(2), sheet.getCellRangeByName(fields(1))
        Case Else
            refusal = DrawOn(doc, sheet, fields)
            If formattingFault = "" Then formattingFault = refusal
        End Select
        position = position + 1
    Loop
    checkSheetFault = formattingFault
    If fault = "" And formattingFault <> "" Then
        Tell "The figures are complete, but some formatting is missing. " & formattingFault
    End If
    DrawRecords = fault
    Exit Function
failed:
    DrawRecords = "LibreOffice could not draw the results (" & fields(0) & "): " & Err.Description
End Function

' Empties a sheet, or adds it. Returns why it cannot, or "".
' The sheet itself is kept, so that formulas which point at it go on working.
Private Function EmptySheet(doc As Object, ByVal sheetName As String) As String
    Dim sheet As Object, used As Object, chartName As Variant
    If Not doc.Sheets.hasByName(sheetName) Then
        If doc.isProtected() Then
            EmptySheet = "The workbook is protected, so no sheet can be added. " & _
                "Choose Tools > Protect Spreadsheet Structure."
        Else
            doc.Sheets.insertNewByName sheetName, doc.Sheets.Count
            FitToPaper doc, doc.Sheets.getByName(sheetName), 0, False
        End If
        Exit Function
    End If
    Set sheet = doc.Sheets.getByName(sheetName)
    If sheet.isProtected() Then
        EmptySheet = "The sheet " & sheetName & " is protected. Choose Tools > Protect Sheet."
        Exit Function
    End If
    If sheet.DataPilotTables.Count > 0 Then
        EmptySheet = "The sheet " & sheetName & " holds a pivot table, and this click replaces that sheet. " & _
            "Move it to a sheet of your own."
        Exit Function
    End If
    sheet.IsVisible = True
    For Each chartName In sheet.Charts.ElementNames
        sheet.Charts.removeByName chartName
    Next
    Set used = sheet.createCursor()
    used.gotoEndOfUsedArea True
    used.clearContents CONTENTS_AND_FORMATS
    used.CellStyle = "Default"
    used.Rows.IsVisible = True
    used.Rows.OptimalHeight = True
    used.Columns.IsVisible = True
    used.Columns.Width = 9.14 * PER_CHARACTER
    sheet.clearContents CONTENTS_AND_FORMATS
End Function

' Sets the print area, the repeated header row and the scaling.
' LibreOffice breaks the pages anew after each setting, so few are made that change nothing.
Private Sub SetPaper(doc As Object, sheet As Object, fields As Variant)
    If fields(PAPER_AREA) <> "" Then
        sheet.setPrintAreas Array(sheet.getCellRangeByName(fields(PAPER_AREA)).RangeAddress)
    ElseIf UBound(sheet.getPrintAreas()) >= 0 Then
        sheet.setPrintAreas Array(sheet.RangeAddress) ' With no area at all, nothing of it would be printed.
    End If
    If fields(PAPER_HEADER_ROW) = "0" Then
        If sheet.getPrintTitleRows() Then sheet.setPrintTitleRows False
    ElseIf Not sheet.getPrintTitleRows() Or sheet.getTitleRows().EndRow + 1 <> CLng(fields(PAPER_HEADER_ROW)) Then
        sheet.setTitleRows sheet.getCellRangeByName("A" & fields(PAPER_HEADER_ROW)).RangeAddress
    End If
    If fields(PAPER_LENGTH) <> "" Then FitToPaper doc, sheet, CInt(fields(PAPER_LENGTH)), fields(PAPER_UPRIGHT) = "1"
End Sub

' Makes the sheet one page wide and pageCount pages long, where 0 is any number.
Private Sub FitToPaper(doc As Object, sheet As Object, ByVal pageCount As Integer, ByVal upright As Boolean)
    Dim paper As Object, across As Long
    Set paper = OwnPageStyle(doc, sheet)
    If paper.IsLandscape = upright Then paper.IsLandscape = Not upright
    If (paper.Width > paper.Height) = upright Then
        across = paper.Height
        paper.Height = paper.Width
        paper.Width = across
    End If
    If paper.ScaleToPagesX <> 1 Then paper.ScaleToPagesX = 1
    If paper.ScaleToPagesY <> pageCount Then paper.ScaleToPagesY = pageCount
End Sub

' Returns a page style that no other sheet shares. An Excel file opens with one for each sheet, named after it.
Private Function OwnPageStyle(doc As Object, sheet As Object) As Object
    Dim styles As Object, paper As Object
    Set styles = doc.StyleFamilies.getByName("PageStyles")
    If InStr(sheet.PageStyle, sheet.Name) = 0 Then
        If Not styles.hasByName(sheet.Name) Then
            Set paper = doc.createInstance("com.sun.star.style.PageStyle")
            styles.insertByName sheet.Name, paper
            paper.HeaderIsOn = False
            paper.setPropertyValues Array("BottomMargin", "LeftMargin", "RightMargin", "TopMargin"), _
                Array(MARGIN, MARGIN, MARGIN, MARGIN)
            NumberPages doc, paper
        End If
        sheet.PageStyle = sheet.Name
    End If
    Set OwnPageStyle = styles.getByName(sheet.PageStyle)
End Function

Private Sub NumberPages(doc As Object, paper As Object)
    Dim footer As Object, corner As Object
    Set footer = paper.RightPageFooterContent
    Set corner = footer.RightText
    corner.insertTextContent corner.createTextCursor(), _
        doc.createInstance("com.sun.star.text.TextField.PageNumber"), False
    paper.RightPageFooterContent = footer
    paper.FooterIsOn = True
End Sub

' Writes the rows that follow the record at position into the sheet, from A1.
' setFormulaArray reads numbers in English whatever the locale, and all after an apostrophe as text.
Private Sub FillCells(sheet As Object, records As Variant, ByVal position As Long, ByVal rowCount As Long, _
        ByVal columnCount As Long)
    Dim data() As Variant, r As Long
    ReDim data(0 To rowCount - 1)
    For r = 0 To rowCount - 1
        data(r) = Split(records(position + 1 + r), FieldMark())
    Next
    sheet.getCellRangeByPosition(0, 0, columnCount - 1, rowCount - 1).setFormulaArray data
End Sub

' Carries out a command that formats one sheet. Returns what went wrong, or "".
Private Function DrawOn(doc As Object, sheet As Object, fields As Variant) As String
    Dim area As Object
    On Error GoTo failed
    Select Case fields(0)
    Case "freeze"
        Freeze doc.CurrentController, sheet, CLng(fields(1)), CLng(fields(2))
        If UBound(fields) >= 3 Then
            If fields(3) <> "" Then sheet.TabColor = CalcColour(fields(3))
        End If
    Case "paper"
        SetPaper doc, sheet, fields
    Case "chart"
        CalcAddChart sheet, fields
    Case "series"
        CalcAddSeries sheet, fields
    Case "axes"
        CalcFinishChart fields
    Case Else
        Set area = sheet.getCellRangeByName(fields(1))
        If fields(0) = "style" Then ApplyStyle doc, area, fields
        If fields(0) = "choices" Then AddDropDown area, sheet.getCellRangeByName(fields(2)).AbsoluteName
        If fields(0) = "width" Then area.Columns.Width = (Val(fields(2)) + 0.71) * PER_CHARACTER
        If fields(0) = "height" Then area.Rows.Height = Val(fields(2)) * PER_POINT
        If fields(0) = "formula" Then area.Formula = Replace(fields(2), ",", ";")
    End Select
    Exit Function
failed:
    DrawOn = "LibreOffice could not draw the sheet " & sheet.Name & ": " & Err.Description
End Function

Private Sub Retitle(cell As Object, ByVal words As String, ByVal colourValue As Long)
    On Error Resume Next ' A protected sheet cannot be marked.
    cell.String = words
    cell.CharColor = colourValue
End Sub

' Adds a drop-down that refuses nothing. Its source is a range or a defined name.
Private Sub AddDropDown(area As Object, ByVal source As String)
    Dim rule As Object
    Set rule = area.Validation
    rule.Type = LIST_VALIDATION
    rule.ShowErrorMessage = False
    rule.ShowList = 1
    rule.setFormula1 source
    area.Validation = rule
End Sub

Private Sub ApplyStyle(doc As Object, area As Object, fields As Variant)
    Dim code As Long, justify As Long
    code = CalcFormat(doc, fields(STYLE_FORMAT))
    ' The numbers are LibreOffice's codes: 1 to 3 for alignment, 2 for italic and for centred, and 150 for bold.
    justify = Switch(fields(STYLE_ALIGN) = "left", 1, fields(STYLE_ALIGN) = "center", 2, _
        fields(STYLE_ALIGN) = "right", 3, True, 0)
    area.setPropertyValues _
        Array("CellBackColor", "CharColor", "CharHeight", "CharPosture", "CharWeight", "HoriJustify", _
            "IsTextWrapped", "NumberFormat", "VertJustify"), _
        Array(CalcColour(fields(STYLE_FILL)), CalcColour(fields(STYLE_COLOUR)), CSng(Val(fields(STYLE_SIZE))), _
            CInt(IIf(fields(STYLE_ITALIC) = "1", 2, 0)), _
            CSng(IIf(fields(STYLE_BOLD) = "1", 150, 100)), justify, fields(STYLE_WRAP) = "1", code, CLng(2))
    If UBound(fields) < STYLE_BORDER Then Exit Sub ' An older Python sends none.
    If fields(STYLE_BORDER) <> "" Then DrawBorders area, CalcColour(fields(STYLE_BORDER))
End Sub

Private Sub DrawBorders(area As Object, ByVal colourValue As Long)
    Dim edge As Object
    Set edge = CreateUnoStruct("com.sun.star.table.BorderLine2")
    edge.Color = colourValue
    edge.LineWidth = THIN_LINE
    area.setPropertyValues Array("BottomBorder2", "LeftBorder2", "RightBorder2", "TopBorder2"), _
        Array(edge, edge, edge, edge)
End Sub

' Returns the key of an English number format, converted to use the user's own decimal mark.
Public Function CalcFormat(doc As Object, ByVal code As String) As Long
    Dim english As Object
    If code = "General" Then Exit Function
    Set english = CreateUnoStruct("com.sun.star.lang.Locale")
    english.Language = "en"
    english.Country = "US"
    CalcFormat = doc.NumberFormats.addNewConverted(code, english, CreateUnoStruct("com.sun.star.lang.Locale"))
End Function

' Turns RRGGBB into LibreOffice's number for that colour, and "" into the automatic colour.
Public Function CalcColour(ByVal code As String) As Long
    If code = "" Then
        CalcColour = -1
    Else
        CalcColour = CLng("&H" & Left$(code, 2)) * 65536 + CLng("&H" & Mid$(code, 3, 2)) * 256 _
            + CLng("&H" & Right$(code, 2))
    End If
End Function

Private Sub DefineName(definitions As Object, ByVal label As String, area As Object)
    If definitions.hasByName(label) Then
        definitions.getByName(label).Content = area.AbsoluteName
    Else
        definitions.addNewByName label, area.AbsoluteName, area.getCellByPosition(0, 0).CellAddress, 0
    End If
End Sub

' Keeps the first rows and columns in view, and hides the gridlines.
Private Sub Freeze(view As Object, sheet As Object, ByVal rowCount As Long, ByVal columnCount As Long)
    view.setActiveSheet sheet
    view.freezeAtPosition 0, 0
    view.setFirstVisibleRow 0
    view.setFirstVisibleColumn 0
    view.ShowGrid = False
    If rowCount + columnCount > 0 Then view.freezeAtPosition columnCount, rowCount
End Sub
#End If
