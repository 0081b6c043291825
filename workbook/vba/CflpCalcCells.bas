' Encodes LibreOffice's cells for a request. A loop over every cell is slow in Basic, so whole rows are
' joined at once, and only the cells that are not plain numbers are visited.
Option Explicit
Option Private Module
#Const LibreOffice = False

#If LibreOffice Then
' Of com.sun.star.sheet.CellFlags, FormulaResult and com.sun.star.util.NumberFormat.
Private Const TEXT_CELLS As Long = 4
Private Const FILLED_CELLS As Long = 23
Private Const TEXT_RESULTS As Long = 2
Private Const ERROR_RESULTS As Long = 4
Private Const DATE_FORMATS As Long = 6
Private Const LOGICAL_FORMAT As Long = 1024

' Returns the body of a request: the result sheets, the cells of the sheets to read, and the names.
Public Function CalcBookRecords(doc As Object, ByVal action As String) As String
    Dim sheet As Object, records As String, i As Long
    For i = 0 To doc.Sheets.Count - 1
        Set sheet = doc.Sheets.getByIndex(i)
        If IsResultSheet(sheet.Name) Then
            records = records & RecordMark() & _
                ResultRecord(sheet.Name, sheet.getCellByPosition(0, 0).String, sheet.getCellByPosition(0, 1).String)
        End If
        If IsSent(sheet.Name, action, doc.NamedRanges.hasByName("CFLP_Format")) Then
            records = records & RecordMark() & CalcRangeRecords(sheet)
            records = records & NameRecords(sheet.NamedRanges, sheet.Name)
        End If
    Next
    If action = "checked" Then
        records = records & RecordMark() & _
            SelfTestRecords(CalcSeriesDrawn(doc.Sheets.getByName(CHECK_SHEET)), AboutCalc())
    End If
    CalcBookRecords = records & NameRecords(doc.NamedRanges, "") & TableRecords(doc)
End Function

' Returns a record for each Table, which LibreOffice calls a database range. It is that of a name such as
' Lanes[#Data], for the rows of data.
Private Function TableRecords(doc As Object) As String
    Dim label As Variant, table As Object, firstRow As Long, lastRow As Long, records As String
    For Each label In doc.DatabaseRanges.ElementNames
        Set table = doc.DatabaseRanges.getByName(label)
        With table.DataArea
            firstRow = .StartRow + IIf(table.ContainsHeader, 2, 1)
            lastRow = .EndRow + IIf(table.TotalsRow, 0, 1)
            If firstRow <= lastRow And .Sheet < doc.Sheets.Count Then
                records = records & RecordMark() & Join(Array("name", "", label & "[#Data]", _
                    doc.Sheets.getByIndex(.Sheet).Name, firstRow, .StartColumn + 1, lastRow, .EndColumn + 1), FieldMark())
            End If
        End With
    Next
    TableRecords = records
End Function

Private Function CalcSeriesDrawn(sheet As Object) As Long
    Dim systems As Variant, kinds As Variant
    If sheet.Charts.Count = 0 Then Exit Function
    systems = sheet.Charts.getByIndex(0).EmbeddedObject.FirstDiagram.CoordinateSystems
    kinds = systems(0).ChartTypes
    CalcSeriesDrawn = UBound(kinds(0).DataSeries) + 1
End Function

Private Function AboutCalc() As Variant
    Dim node As Object, product As Object
    Set node = CreateUnoStruct("com.sun.star.beans.PropertyValue")
    node.Name = "nodepath"
    node.Value = "/org.openoffice.Setup/Product"
    Set product = CreateUnoService("com.sun.star.configuration.ConfigurationProvider").createInstanceWithArguments( _
        "com.sun.star.configuration.ConfigurationAccess", Array(node))
    AboutCalc = Array(product.getByName("ooSetupVersionAboutBox"))
End Function

' Returns a record for each defined name. The scope is a sheet's name, or "" for the workbook.
Private Function NameRecords(definitions As Object, ByVal scope As String) As String
    Dim label As Variant, area As Object, records As String
    For Each label In definitions.ElementNames
        records = records & RecordMark() & Join(Array("name", scope, label), FieldMark())
        Set area = definitions.getByName(label).ReferredCells
        ' A name whose sheet was deleted still gives cells: those of the sheet that took its place.
        If Not (area Is Nothing) And InStr(definitions.getByName(label).Content, "#REF!") = 0 Then
            With area.RangeAddress
                records = records & FieldMark() & Join(Array(area.Spreadsheet.Name, .StartRow + 1, _
                    .StartColumn + 1, .EndRow + 1, .EndColumn + 1), FieldMark())
            End With
        End If
    Next
    NameRecords = records
End Function

' Encodes a range or a whole sheet as a "grid" record and its rows, unless it is too large to send.
Public Function CalcRangeRecords(whole As Object) As String
    Dim area As Object, place As Object, data As Variant, records() As String, r As Long
    Set area = CalcTrimmed(whole)
    Set place = area.RangeAddress
    If CDbl(area.Rows.Count) * area.Columns.Count > MAX_CELLS Then
        CalcRangeRecords = Join(Array("vast", area.Spreadsheet.Name, place.EndRow + 1, place.EndColumn + 1), _
            FieldMark())
        Exit Function
    End If
    data = area.getDataArray()
    TagFormats data, area
    TagCells data, area, area.queryContentCells(TEXT_CELLS), "'"
    TagCells data, area, area.queryFormulaCells(TEXT_RESULTS), "'"
    TagCells data, area, area.queryFormulaCells(ERROR_RESULTS), "#"
    ReDim records(0 To UBound(data) + 1)
    records(0) = Join(Array("grid", area.Spreadsheet.Name, place.StartRow + 1, place.StartColumn + 1, _
        UBound(data) + 1), FieldMark())
    For r = 0 To UBound(data)
        records(r + 1) = Join(data(r), FieldMark())
    Next
    CalcRangeRecords = Join(records, RecordMark())
End Function

' Cuts a whole sheet, column or row off at its last filled cell. Any other range keeps its size.
Private Function CalcTrimmed(whole As Object) As Object
    Dim place As Object, filled As Variant, bottom As Long, rightmost As Long
    Set place = whole.RangeAddress
    bottom = place.EndRow - place.StartRow
    rightmost = place.EndColumn - place.StartColumn
    If whole.Rows.Count = whole.Spreadsheet.Rows.Count Then bottom = 0
    If whole.Columns.Count = whole.Spreadsheet.Columns.Count Then rightmost = 0
    For Each filled In whole.queryContentCells(FILLED_CELLS).RangeAddresses
        If filled.EndRow - place.StartRow > bottom Then bottom = filled.EndRow - place.StartRow
        If filled.EndColumn - place.StartColumn > rightmost Then rightmost = filled.EndColumn - place.StartColumn
    Next
    Set CalcTrimmed = whole.getCellRangeByPosition(0, 0, rightmost, bottom)
End Function

' Marks dates, TRUE and FALSE, which LibreOffice keeps as numbers that only their format tells apart.
Private Sub TagFormats(data As Variant, area As Object)
    Dim groups As Object, alike As Object, kind As Long, i As Long
    Set groups = area.getUniqueCellFormatRanges()
    For i = 0 To groups.Count - 1
        Set alike = groups.getByIndex(i)
        kind = ThisComponent.NumberFormats.getByKey(alike.NumberFormat).Type
        If (kind And DATE_FORMATS) <> 0 Then TagCells data, area, alike, "d"
        If (kind And LOGICAL_FORMAT) <> 0 Then TagCells data, area, alike, "b"
    Next
End Sub

' Puts a tag before each value in data whose cell is among those found. The tag says what kind of cell it is.
Private Sub TagCells(data As Variant, area As Object, found As Object, ByVal tag As String)
    Dim block As Variant, tokens As Variant, firstRow As Long, firstColumn As Long, r As Long, c As Long
    firstRow = area.RangeAddress.StartRow
    firstColumn = area.RangeAddress.StartColumn
    For Each block In found.RangeAddresses
        For r = block.StartRow - firstRow To block.EndRow - firstRow
            tokens = data(r)
            For c = block.StartColumn - firstColumn To block.EndColumn - firstColumn
                If tag = "'" Then
                    tokens(c) = TextToken(tokens(c))
                ElseIf tag = "#" Then
                    tokens(c) = "#" & area.getCellByPosition(c, r).String
                ElseIf VarType(tokens(c)) = vbDouble Then
                    tokens(c) = tag & tokens(c)
                End If
            Next
            data(r) = tokens
        Next
    Next
End Sub
#End If
