' Formulas by way of the bridge, in LibreOffice and on a Mac. cflp_xl/excel/wire.py defines the text.
Option Explicit
Option Private Module
#Const LibreOffice = False

Public Const WIRE_VERSION As String = "1"
Private Const REMEMBERED As Long = 16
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

Public Function TextToken(ByVal content As String) As String
    TextToken = "'" & Replace(Replace(content, Chr$(31), " "), Chr$(30), " ")
End Function

Public Function AnswerByBridge(ByVal formulaName As String, arguments As Variant) As Variant
    Dim question As String, heading As String, reply As String, i As Long
    For i = LBound(arguments) To UBound(arguments)
        question = question & RecordMark() & ArgumentRecords(arguments(i))
    Next
    heading = RecordMark() & "table" & FieldMark() & formulaName & FieldMark()
    For i = 0 To REMEMBERED - 1
        If questions(i) = question And InStr(replies(i), heading) > 0 Then reply = replies(i)
    Next
    If reply = "" Then
        reply = RecordMark() & Exchange(Join(Array(WIRE_VERSION, "formula", formulaName), FieldMark()) & question)
        questions(nextSlot) = question
        replies(nextSlot) = reply
        nextSlot = (nextSlot + 1) Mod REMEMBERED
    End If
    If InStr(reply, heading) > 0 Then
        AnswerByBridge = TableFrom(Mid$(reply, InStr(reply, heading) + 1))
    Else
        AnswerByBridge = Left$(Split(reply, FieldMark())(1), 255)
    End If
End Function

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
            ArgumentRecords = GridRecords(area.Worksheet.Name, area.Row, area.Column, area.Value, area.Value2)
        End If
    ElseIf IsEmpty(argument) Then
        ArgumentRecords = "omitted"
    Else
        ArgumentRecords = GridRecords("", 1, 1, argument, argument)
    End If
End Function

' Excel's Value tells a date from a number, but only Value2 keeps every digit of a currency.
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
        CellToken = Trim$(Str$(CDbl(exact)))
    End Select
End Function

' The number in "Error 2042", whatever the language of the word.
Public Function ErrorNumber(content As Variant) As String
    ErrorNumber = Right$(CStr(content), 4)
End Function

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
