' Tells Python, in one call, what an Excel workbook holds. cflp_xl/excel/protocol/wire.py defines the text.
Option Explicit
Option Private Module

' Returns the body of a request: the workbook's names, its result sheets, and the sheets to read.
Public Function CflpSurveyBook(ByVal bookName As String, ByVal action As String) As String
    Dim book As Workbook, sheet As Worksheet, entry As Object, records As String
    Set book = Workbooks(bookName)
    For Each entry In book.Names
        records = records & NameRecord(entry, bookName) & RecordMark()
    Next
    For Each sheet In book.Worksheets
        If IsResultSheet(sheet.Name) Then
            records = records & ResultRecord(sheet.Name, sheet.Range("A1").Text, sheet.Range("A2").Text) & RecordMark()
        End If
        If IsSent(sheet.Name, action, InStr(records, FieldMark() & "CFLP_Format" & FieldMark()) > 0) Then
            records = records & SheetRecords(sheet) & RecordMark() & TableRecords(sheet)
        End If
    Next
    If action = "checked" Then
        records = records & SelfTestRecords(SeriesDrawn(book.Worksheets(CHECK_SHEET)), AboutExcel()) & RecordMark()
    End If
    CflpSurveyBook = records & "end"
End Function

' Returns the record of a defined name, with its range if that is one rectangle of this workbook.
Private Function NameRecord(entry As Object, ByVal bookName As String) As String
    Dim area As Range, cut As Long
    cut = InStrRev(entry.Name, "!")
    NameRecord = Join(Array("name", Left$(entry.Name, cut), Mid$(entry.Name, cut + 1)), FieldMark())
    On Error GoTo noRange
    Set area = entry.RefersToRange
    If area.Areas.Count > 1 Or area.Worksheet.Parent.Name <> bookName Then Exit Function
    NameRecord = NameRecord & FieldMark() & Join(Array(area.Worksheet.Name, area.Row, area.Column, _
        area.Row + area.Rows.Count - 1, area.Column + area.Columns.Count - 1), FieldMark())
noRange:
End Function

' Returns a record for each Table of a sheet: that of a name such as Lanes[#Data], for its rows of data.
Private Function TableRecords(sheet As Worksheet) As String
    Dim table As Object, body As Range, records As String
    For Each table In sheet.ListObjects
        Set body = table.DataBodyRange
        If Not body Is Nothing Then
            records = records & Join(Array("name", "", table.Name & "[#Data]", sheet.Name, body.Row, body.Column, _
                body.Row + body.Rows.Count - 1, body.Column + body.Columns.Count - 1), FieldMark()) & RecordMark()
        End If
    Next
    TableRecords = records
End Function

' Returns the record that tells Python which cells of a sheet to fetch.
' An Apple event drops an error cell or crashes, so on a Mac the rows from the first error on are sent as text.
Private Function SheetRecords(sheet As Worksheet) As String
    Dim used As Range, bottom As Long, rightmost As Long, fetchedRows As Long, records As String
    Set used = UsedFromA1(sheet)
    bottom = FilledLength(used, True)
    rightmost = FilledLength(used, False)
    If CDbl(bottom) * rightmost > MAX_CELLS Then
        SheetRecords = Join(Array("vast", sheet.Name, bottom, rightmost), FieldMark())
        Exit Function
    End If
    fetchedRows = bottom
    If OnMac() Then fetchedRows = RowsAboveAnError(used.Resize(bottom, rightmost).Value2)
    records = Join(Array("fetch", sheet.Name, fetchedRows, rightmost), FieldMark())
    If fetchedRows < bottom Then
        records = records & RecordMark() & RangeRecords(sheet.Cells(fetchedRows + 1, _
            1).Resize(bottom - fetchedRows, rightmost))
    End If
    SheetRecords = records
End Function

' Returns the range from A1 to the end of the sheet's used range.
Public Function UsedFromA1(sheet As Object) As Object
    Dim used As Object
    Set used = sheet.UsedRange
    Set UsedFromA1 = sheet.Range("A1").Resize(used.Row + used.Rows.Count - 1, used.Column + used.Columns.Count - 1)
End Function

' Counts the rows before the first one that has an error value.
Private Function RowsAboveAnError(content As Variant) As Long
    Dim r As Long, c As Long
    If Not IsArray(content) Then
        If Not IsError(content) Then RowsAboveAnError = 1
        Exit Function
    End If
    For r = 1 To UBound(content, 1)
        For c = 1 To UBound(content, 2)
            If IsError(content(r, c)) Then Exit Function
        Next
        RowsAboveAnError = r
    Next
End Function

' Returns the last row, or the last column, that has a value. It is found by bisection with COUNTA,
' since UsedRange counts cells that are only formatted, and Find skips filtered rows.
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

Private Function SeriesDrawn(sheet As Worksheet) As Long
    If sheet.ChartObjects.Count > 0 Then SeriesDrawn = sheet.ChartObjects(1).Chart.SeriesCollection.Count
End Function

Private Function AboutExcel() As Variant
    AboutExcel = Array(Application.Version, Application.OperatingSystem, IIf(IsTheAddIn(), "add-in", "workbook"))
End Function
