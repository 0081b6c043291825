' Encodes requests to Python, and answers formulas through the bridge.
' cflp_xl/excel/protocol/wire.py defines the text.
Option Explicit
Option Private Module
#Const LibreOffice = False

Public Const WIRE_VERSION As String = "2"
Public Const CHECK_SHEET As String = "CFLP Check"
Public Const MAX_CELLS As Double = 20000000
Public checkSheetFault As String ' What the program last refused to draw on that sheet.
Private Const CACHED_REPLIES As Long = 16
' One reply answers every formula that takes the same arguments, so that they share one solve.
Private questions(0 To 15) As String
Private replies(0 To 15) As String
Private nextSlot As Long

Public Function FieldMark() As String
    FieldMark = Chr$(31)
End Function

Public Function RecordMark() As String
    RecordMark = Chr$(30)
End Function

' Encodes a text cell. The two separators become spaces.
Public Function TextToken(ByVal content As String) As String
    TextToken = "'" & Replace(Replace(content, Chr$(31), " "), Chr$(30), " ")
End Function

' Tells whether an action needs a sheet's cells. Check set-up reads none of the user's sheets.
Public Function IsSent(ByVal sheetName As String, ByVal action As String, ByVal ownWorkbook As Boolean) As Boolean
    If action = "check" Or action = "checked" Then
        IsSent = (action = "checked" And sheetName = CHECK_SHEET)
    ElseIf sheetName = "Examples" Then
        IsSent = Not ownWorkbook ' To read ours would be to calculate them, and they hold no data of the user's.
    Else
        IsSent = (sheetName = "CFLP Reading" Or sheetName = "CFLP Places" Or Not IsResultSheet(sheetName))
    End If
End Function

' Returns the record that tells Python of a result sheet, and of its title and subtitle.
Public Function ResultRecord(ByVal sheetName As String, ByVal title As String, ByVal subtitle As String) As String
    ResultRecord = Join(Array("result", sheetName, Mid$(TextToken(WithoutPending(title)), 2), _
        Mid$(TextToken(subtitle), 2)), FieldMark())
End Function

' Returns the records that tell Check set-up how its chart fared, and which program this is.
Public Function SelfTestRecords(ByVal seriesCount As Long, about As Variant) As String
    SelfTestRecords = Join(Array("drawn", seriesCount, checkSheetFault), FieldMark()) & RecordMark() & _
        "host" & FieldMark() & Join(about, FieldMark()) & FieldMark() & "a half is " & CStr(0.5)
End Function

' Returns a formula's value in LibreOffice or on a Mac: from a recent reply, or else from a new Python.
Public Function AnswerByBridge(ByVal formulaName As String, arguments As Variant) As Variant
    Dim question As String, heading As String, reply As String, i As Long
    For i = LBound(arguments) To UBound(arguments)
        question = question & RecordMark() & ArgumentRecords(arguments(i))
    Next
    heading = RecordMark() & "table" & FieldMark() & formulaName & FieldMark()
    For i = 0 To CACHED_REPLIES - 1
        If questions(i) = question And InStr(replies(i), heading) > 0 Then reply = replies(i)
    Next
    If reply = "" Then
        reply = RecordMark() & Exchange(Join(Array(WIRE_VERSION, "formula", formulaName), FieldMark()) & question)
        questions(nextSlot) = question
        replies(nextSlot) = reply
        nextSlot = (nextSlot + 1) Mod CACHED_REPLIES
    End If
    If InStr(reply, heading) > 0 Then
        AnswerByBridge = TableFrom(Mid$(reply, InStr(reply, heading) + 1))
    Else
        AnswerByBridge = Left$(Split(reply, FieldMark())(1), 255)
    End If
End Function

' Sends a request to Python, waits, and returns the reply.
Private Function Exchange(ByVal request As String) As String
    If InCalc() Then
        #If LibreOffice Then
        Exchange = CalcExchange(request, False)
        #End If
    Else
        #If Mac Then
        Exchange = AppleScriptTask("cflp.applescript", "Exchange", request)
        #End If
    End If
End Function

' Encodes one argument of a formula: a range, a constant, an array, or nothing.
Private Function ArgumentRecords(argument As Variant) As String
    Dim area As Object
    If IsObject(argument) Then
        Set area = argument
        If area.Areas.Count > 1 Then
            ArgumentRecords = "scattered"
        ElseIf InCalc() Then
            #If LibreOffice Then
            ArgumentRecords = CalcRangeRecords(area.CellRange)
            #End If
        Else
            ArgumentRecords = RangeRecords(Trimmed(area))
        End If
    ElseIf IsEmpty(argument) Then
        ArgumentRecords = "omitted"
    Else
        ArgumentRecords = GridRecords("", 1, 1, argument, argument)
    End If
End Function

' Cuts whole columns or rows of Excel off at the end of the used range.
Private Function Trimmed(area As Object) As Object
    Dim used As Object, rowCount As Long, columnCount As Long
    Set used = UsedFromA1(area.Worksheet)
    rowCount = IIf(area.Rows.Count = area.Worksheet.Rows.Count, used.Rows.Count, area.Rows.Count)
    columnCount = IIf(area.Columns.Count = area.Worksheet.Columns.Count, used.Columns.Count, area.Columns.Count)
    Set Trimmed = area.Resize(rowCount, columnCount)
End Function

' Encodes a range of Excel, unless it is too large to send.
Public Function RangeRecords(area As Object) As String
    If CDbl(area.Rows.Count) * area.Columns.Count > MAX_CELLS Then
        RangeRecords = Join(Array("vast", area.Worksheet.Name, area.Row + area.Rows.Count - 1, _
            area.Column + area.Columns.Count - 1), FieldMark())
    Else
        RangeRecords = GridRecords(area.Worksheet.Name, area.Row, area.Column, ShownValues(area), area.Value2)
    End If
End Function

' Returns a range's Value. A number that is formatted as a date, and can be none, makes that fail for the
' whole range, and the cells are then read one by one.
Private Function ShownValues(area As Object) As Variant
    Dim found As Variant, r As Long, c As Long
    On Error Resume Next
    ShownValues = area.Value
    If Err.Number = 0 Then Exit Function
    found = area.Value2
    If IsArray(found) Then
        For r = 1 To UBound(found, 1)
            For c = 1 To UBound(found, 2)
                If VarType(found(r, c)) = vbDouble Then found(r, c) = area.Cells(r, c).Value
            Next
        Next
    End If
    ShownValues = found
End Function

' Encodes a value or an array as a "grid" record and its rows. It takes both Value (shown), which tells a date
' from a number, and Value2 (exact), which keeps every digit of a currency.
Private Function GridRecords(ByVal sheetName As String, ByVal firstRow As Long, ByVal firstColumn As Long, _
        shown As Variant, exact As Variant) As String
    Dim records() As String, tokens() As String, r As Long, c As Long
    ReDim records(0 To 1)
    Select Case Dimensions(shown)
    Case 0
        records(1) = CellToken(shown, exact)
    Case 1
        ReDim tokens(LBound(shown) To UBound(shown))
        For c = LBound(shown) To UBound(shown)
            tokens(c) = CellToken(shown(c), exact(c))
        Next
        records(1) = Join(tokens, FieldMark())
    Case Else
        ReDim records(0 To UBound(shown, 1) - LBound(shown, 1) + 1)
        ReDim tokens(LBound(shown, 2) To UBound(shown, 2))
        For r = LBound(shown, 1) To UBound(shown, 1)
            For c = LBound(shown, 2) To UBound(shown, 2)
                tokens(c) = CellToken(shown(r, c), exact(r, c))
            Next
            records(r - LBound(shown, 1) + 1) = Join(tokens, FieldMark())
        Next
    End Select
    records(0) = Join(Array("grid", sheetName, firstRow, firstColumn, UBound(records)), FieldMark())
    GridRecords = Join(records, RecordMark())
End Function

' Returns 0 for a single value, and 1 or 2 for an array.
Private Function Dimensions(content As Variant) As Long
    If Not IsArray(content) Then Exit Function
    Dimensions = 1
    On Error GoTo flat
    If UBound(content, 2) >= LBound(content, 2) Then Dimensions = 2
flat:
End Function

Private Function CellToken(shown As Variant, exact As Variant) As String
    Select Case VarType(shown)
    Case vbEmpty
        CellToken = ""
    Case vbError
        CellToken = "e" & ErrorNumber(shown)
    Case vbString
        CellToken = TextToken(shown)
    Case vbBoolean
        CellToken = IIf(shown, "b1", "b0")
    Case vbDate
        CellToken = "d" & Trim$(Str$(CDbl(exact)))
    Case Else
        CellToken = NumberToken(CDbl(exact))
    End Select
End Function

' Encodes a number. Str$ gives only 15 digits, so any remainder follows after a space.
Private Function NumberToken(ByVal number As Double) As String
    Dim digits As String
    digits = Trim$(Str$(number))
    If Not InCalc() And Abs(number) < 1E+300 Then ' LibreOffice's errors come as numbers that bear no arithmetic.
        If Val(digits) <> number Then digits = digits & " " & Trim$(Str$(number - Val(digits)))
    End If
    NumberToken = digits
End Function

' Returns the number in "Error 2042", whatever the language of the word.
Private Function ErrorNumber(content As Variant) As String
    ErrorNumber = Right$(CStr(content), 4)
End Function

' Decodes the "table" record at the start of a reply into an array.
Private Function TableFrom(ByVal reply As String) As Variant
    Dim records As Variant, heading As Variant, tokens As Variant, table() As Variant, r As Long, c As Long
    records = Split(reply, RecordMark())
    heading = Split(records(0), FieldMark())
    ReDim table(1 To CLng(heading(2)), 1 To CLng(heading(3)))
    For r = 1 To UBound(table, 1)
        tokens = Split(records(r), FieldMark())
        For c = 1 To UBound(table, 2)
            If Left$(tokens(c - 1), 1) = "'" Then
                table(r, c) = Mid$(tokens(c - 1), 2)
            Else
                table(r, c) = Val(tokens(c - 1))
            End If
        Next
    Next
    TableFrom = table
End Function
