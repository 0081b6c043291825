' The macros that the buttons call. Each works on the active workbook.
' A macro that only runs its action is not written here: workbook/macros.py adds it from the registry.
Option Explicit

Public Sub CflpGenerate()
    Dim question As String
    question = "Generate puts a random problem on the sheet Inputs, in place of all that is there, " & _
        "and Solve will then use it. This cannot be undone." & vbLf & vbLf & "Go on?"
    If MsgBox(question, vbYesNo + vbExclamation + vbDefaultButton2, "CFLP") = vbYes Then RunAction "generate"
End Sub

Public Sub CflpNew()
    Dim size As String, question As String
    size = InputBox("How many sites, and how many customers?" & vbLf & _
        "For standard tables to paste your own into, type 0 x 0.", "CFLP", "4 x 5")
    If size = "" Then Exit Sub
    question = "New problem puts an empty problem of " & size & " in place of all that is on the sheet Inputs, " & _
        "or in the standard tables. This cannot be undone." & vbLf & vbLf & "Go on?"
    If MsgBox(question, vbYesNo + vbExclamation + vbDefaultButton2, "CFLP") = vbYes Then RunAction "new" & NumbersIn(size)
End Sub

' Returns each run of digits after a space. Nothing else that was typed may reach a command line.
Private Function NumbersIn(ByVal typed As String) As String
    Dim i As Long, letter As String, inNumber As Boolean, numbers As String
    For i = 1 To Len(typed)
        letter = Mid$(typed, i, 1)
        If InStr("0123456789", letter) > 0 Then
            numbers = numbers & IIf(inNumber, "", " ") & letter
            inNumber = True
        Else
            inNumber = False
        End If
    Next
    NumbersIn = numbers
End Function

Public Sub CflpCheck()
    RunAction "check"
End Sub

Public Sub CflpStop()
    AskToStop
End Sub

' Runs when the workbook opens, and says if Python is not set up.
Public Sub Auto_Open()
    On Error Resume Next
    If Not InCalc() Then Application.OnTime Now, QualifiedMacro("CflpOpened")
    ' Whoever opens the add-in, or a workbook that is already solved, may only want to read.
    If IsTheAddIn() Or HasResults() Then Exit Sub
    If SetUpFault() <> "" Then MsgBox SetUpFault(), vbInformation, "CFLP"
End Sub
