' LibreOffice's side of the file bridge. cflp_xl/excel/watcher.py is the other side.
' What is run comes from the user's settings file alone, and cells travel only inside the request.
Option Explicit
Option Private Module
#Const LibreOffice = False

#If LibreOffice Then
Private Const TICK As Long = 25 ' Milliseconds between looks for the reply.
Private Const TICKS_PER_PULSE As Long = 10
Private Const MAX_MISSED_PULSES As Long = 40

' Sends an action to Python and draws the reply, again for any action that must follow it.
' Returns what went wrong, or "".
Public Function CalcAction(ByVal action As String) As String
    Dim request As String, records As Variant, last As Variant, fault As String
    Do
        request = Join(Array(WIRE_VERSION, "action", action), FieldMark()) & CalcBookRecords(ThisComponent, action)
        records = Split(CalcExchange(request, True), RecordMark())
        fault = CalcDrawAll(ThisComponent, records)
        last = Split(records(UBound(records)), FieldMark())
        If fault <> "" Or last(0) <> "then" Then Exit Do
        action = last(1)
    Loop
    CalcAction = fault
End Function

' Returns a value from the settings file, whose lines are "KEY","value".
Public Function CalcSetting(ByVal key As String) As String
    Dim home As String, entry As Variant, parts As Variant
    home = Environ(IIf(GetPathSeparator() = "\", "USERPROFILE", "HOME"))
    For Each entry In Split(ReadText(ConvertToURL(home) & "/.cflp/cflp.conf", "ISO-8859-1"), vbLf)
        parts = Split(entry, """")
        If UBound(parts) >= 3 Then
            If parts(1) = key Then CalcSetting = parts(3)
        End If
    Next
End Function

Public Function CalcFileExists(ByVal url As String) As Boolean
    If url <> "" Then CalcFileExists = Files().exists(url)
End Function

' Sends a request to Python through a temporary folder, and returns the reply or a "fail" record.
' A button shows progress meanwhile. A formula must block, since LibreOffice is in the middle of a calculation.
Public Function CalcExchange(ByVal request As String, ByVal withProgress As Boolean) As String
    Dim folder As String, fault As String
    ' LibreOffice's own temporary folder is the user's alone, and goes when LibreOffice does.
    folder = CreateUnoService("com.sun.star.io.TempFile").Uri & ".cflp"
    fault = RunIn(folder, request, withProgress)
    If fault = "" Then
        CalcExchange = ReadText(folder & "/reply", "UTF-8")
    Else
        CalcExchange = "fail" & FieldMark() & fault
    End If
    On Error Resume Next ' Windows may hold a file for a moment longer.
    Files().kill folder
End Function

' Writes the request into the folder, and runs Python on it. Returns what went wrong, or "".
Private Function RunIn(ByVal folder As String, ByVal request As String, ByVal withProgress As Boolean) As String
    Dim arguments As String
    On Error GoTo failed
    Files().createFolder folder
    WriteText folder & "/request", request
    arguments = "-E -P -m cflp_xl.excel.watcher " & IIf(withProgress, "start ", "watch ") & folder
    Shell CalcSetting("BRIDGE_PYTHON"), 0, arguments, True
    If Not CalcFileExists(folder & "/pulse") Then
        RunIn = "Python did not start cflp_xl. " & SET_UP_AGAIN
        Exit Function
    End If
    If withProgress Then AwaitReply folder
    If CalcFileExists(folder & "/done") Then
        RunIn = ReadText(folder & "/done", "UTF-8")
    Else
        RunIn = "Python stopped before it had an answer. Run ""cflp doctor"" in a terminal."
    End If
    Exit Function
failed:
    RunIn = "Python could not be started (" & Err.Description & "). " & SET_UP_AGAIN
End Function

' Waits until Python is done, or its pulse has stopped. Meanwhile it shows progress, and passes on a Stop.
Private Sub AwaitReply(ByVal folder As String)
    Dim bar As Object, pulse As String, lastPulse As String, ticks As Long, missed As Long
    Set bar = ThisComponent.CurrentController.Frame.createStatusIndicator()
    bar.start "CFLP: working", 0
    Do Until CalcFileExists(folder & "/done") Or missed > MAX_MISSED_PULSES
        Wait TICK
        If stopAsked Then WriteText folder & "/stop", "stop"
        stopAsked = False
        ticks = ticks + 1
        If ticks Mod TICKS_PER_PULSE = 0 Then
            pulse = ReadText(folder & "/pulse", "UTF-8")
            missed = IIf(pulse = lastPulse, missed + 1, 0)
            lastPulse = pulse
            If CalcFileExists(folder & "/progress") Then bar.setText ReadText(folder & "/progress", "UTF-8")
        End If
    Loop
    bar.end
End Sub

Private Function Files() As Object
    Set Files = CreateUnoService("com.sun.star.ucb.SimpleFileAccess")
End Function

' Returns a file's text, or "" if the file is not there or is being written.
Private Function ReadText(ByVal url As String, ByVal encoding As String) As String
    Dim stream As Object
    On Error GoTo unreadable
    If Not CalcFileExists(url) Then Exit Function
    Set stream = CreateUnoService("com.sun.star.io.TextInputStream")
    stream.setInputStream Files().openFileRead(url)
    stream.setEncoding encoding
    ReadText = stream.readString(Array(), False)
    stream.closeInput
unreadable:
End Function

Private Sub WriteText(ByVal url As String, ByVal content As String)
    Dim stream As Object
    Set stream = CreateUnoService("com.sun.star.io.TextOutputStream")
    stream.setOutputStream Files().openFileWrite(url)
    stream.setEncoding "UTF-8"
    stream.writeString content
    stream.closeOutput
End Sub
#End If
