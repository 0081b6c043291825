' Sends a click or a formula to Python by the way that this spreadsheet program allows.
'
' LibreOffice ignores #If lines and runs every branch, while Excel drops a block that is under
' "#If LibreOffice". Code for Excel alone must ask InCalc first.
Option Explicit
Option Private Module
#Const LibreOffice = False

Public Const SET_UP_AGAIN As String = "Run ""cflp setup"" in a terminal, then try again."
Private Const PERMISSION_DENIED As Long = 70
Private Const AUTOMATION_REFUSED As String = "-1743" ' macOS's number for an Apple event that is not allowed.
Private Const EARLIER As String = "From an earlier run: "
Private Const PENDING As String = "Not updated yet: "
Private Const STOPPING As String = "CFLP: stopping"
Public stopAsked As Boolean ' In LibreOffice.
Private busy As Boolean
Private opened As Boolean
Private serverFault As String ' Why the formulas' Python did not start on Windows. A click clears it.

Public Function InCalc() As Boolean
    #If LibreOffice Then
    InCalc = True
    #End If
End Function

Public Function OnMac() As Boolean
    #If Mac Then
    OnMac = Not InCalc()
    #End If
End Function

Public Function IsTheAddIn() As Boolean
    IsTheAddIn = (LCase$(Right$(ThisWorkbook.Name, 5)) = ".xlam")
End Function

Public Function OwnMacro(ByVal macroName As String) As String
    OwnMacro = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & macroName
End Function

Public Sub RunAction(ByVal action As String)
    Dim fault As String
    serverFault = ""
    If AtWork() Then
        If ReportedCrashOnMac() Then Exit Sub
        If Not GivenUp() Then Exit Sub
    End If
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open the workbook that holds your data. If it is in Protected View, click Enable Editing.", _
            vbInformation, "CFLP"
        Exit Sub
    End If
    busy = True
    stopAsked = False
    ShowOnStart ""
    fault = Attempt(action)
    busy = False
    If fault <> "" Then
        MarkResultsAsEarlier
        Tell fault
    End If
End Sub

' In Excel the status bar says so: the add-in and a workbook share it, and on a Mac the macro has ended.
Private Function AtWork() As Boolean
    AtWork = busy Or Left$(StatusText(), 4) = "CFLP" Or StatusText() = "Running..."
End Function

Private Function StatusText() As String
    If Not InCalc() Then StatusText = CStr(Application.StatusBar)
End Function

' On a Mac, a Python that cannot reach Excel leaves the status bar as it was, and its error in xlwings' log.
Private Function ReportedCrashOnMac() As Boolean
    Dim logText As String, cure As String
    If Not OnMac() Then Exit Function
    On Error Resume Next ' There may be no log.
    logText = ReadFile(Environ("HOME") & "/xlwings.log")
    On Error GoTo 0
    If InStr(logText, "Traceback") = 0 Then Exit Function
    If InStr(logText, AUTOMATION_REFUSED) > 0 Then
        cure = "In System Settings > Privacy & Security > Automation, allow Excel to be controlled. Then click again."
    Else
        cure = "Run ""cflp doctor"" in a terminal."
    End If
    Application.StatusBar = False
    MarkResultsAsEarlier
    Tell "The last click failed. " & cure & vbLf & vbLf & Right$(logText, 400)
    ReportedCrashOnMac = True
End Function

' A second click offers to stop the first. If that went unheard, Python may be gone, and it offers to start anew.
Private Function GivenUp() As Boolean
    If StatusText() = STOPPING And Not busy Then
        GivenUp = Agreed("The last click has not stopped yet. Start again all the same?")
    ElseIf Agreed("The last click is still at work. Stop it? A solve keeps its best plan.") Then
        AskToStop
    End If
End Function

Private Function Agreed(ByVal question As String) As Boolean
    Agreed = (MsgBox(question, vbYesNo + vbDefaultButton2, "CFLP") = vbYes)
End Function

Public Sub AskToStop()
    If Not AtWork() Then Exit Sub
    If InCalc() Then stopAsked = True Else Application.StatusBar = STOPPING
End Sub

' Python calls this in Excel.
Public Function CflpProgress(ByVal words As String) As String
    CflpProgress = IIf(StatusText() = STOPPING, "stop", "go on")
    Application.StatusBar = words
End Function

' Returns what went wrong, if Python could not say so itself.
Private Function Attempt(ByVal action As String) As String
    Dim fault As String
    On Error GoTo failed
    fault = SetUpFault()
    If fault = "" Then
        If InCalc() Then
            #If LibreOffice Then
            fault = CalcAction(action)
            #End If
        Else
            fault = ExcelAction(action)
        End If
    End If
    Attempt = fault
    Exit Function
failed:
    If Err.Number = PERMISSION_DENIED And Not InCalc() And Not OnMac() Then
        Attempt = "Windows would not let Excel start Python. Ask whether Defender's rule ""Block all Office " & _
            "applications from creating child processes"" is on. Meanwhile, save and close the workbook, " & _
            "and run: cflp solve FILE"
    Else
        Attempt = "The macro stopped: " & Err.Description
    End If
    If Not InCalc() Then Application.StatusBar = False
End Function

Private Function ExcelAction(ByVal action As String) As String
    Dim arguments As String, addIn As String
    If Not SafeInCommand(ActiveWorkbook.Name) Or Not SafeInCommand(ThisWorkbook.Name) Then
        ExcelAction = "Save this workbook under a name without any of = $ % | ` \ "" and try again."
        Exit Function
    End If
    If OnMac() Then
        MarkResults PENDING ' Python runs in the background there, and VBA never learns how it ended.
    Else
        Application.EnableCancelKey = xlDisabled ' Esc is for Python, which keeps the best plan.
        Application.StatusBar = "CFLP: starting Python"
    End If
    If ThisWorkbook.Name <> ActiveWorkbook.Name Then addIn = Replace(ThisWorkbook.Name, "'", "\x27")
    arguments = "'" & action & "', '" & addIn & "', " & WIRE_VERSION
    If RunPython("import cflp_xl.excel.macros as m; m.run(" & arguments & ")") <> 0 Then
        Application.StatusBar = False
        Application.ScreenUpdating = True
        ExcelAction = "Python stopped before it had an answer. Run ""cflp doctor"" in a terminal."
    End If
End Function

' xlwings puts the workbook's name on a command line as it is, and cuts it at an equals sign.
Private Function SafeInCommand(ByVal bookName As String) As Boolean
    If OnMac() Then
        SafeInCommand = Not bookName Like "*[=$|`\""]*"
    Else
        SafeInCommand = Not (bookName Like "*=*" Or bookName Like "*%*%*")
    End If
End Function

' LibreOffice gives 0 for an argument that is skipped between two separators.
Public Function Skipped(argument As Variant) As Boolean
    If Not InCalc() Or IsObject(argument) Then Exit Function
    If VarType(argument) = vbDouble Then Skipped = (argument = 0)
End Function

Public Function Answer(ByVal formulaName As String, arguments As Variant) As Variant
    Dim fault As String
    On Error GoTo failed
    fault = SetUpFault()
    If fault <> "" Then
        Answer = fault
    ElseIf InWizard() Then
        Answer = "CFLP: solved when you click OK."
    ElseIf InCalc() Or OnMac() Then
        Answer = AnswerByBridge(formulaName, arguments)
    Else
        Answer = AnswerByServer(formulaName, arguments)
    End If
    Exit Function
failed:
    fault = Err.Description
    If OnMac() Then
        Answer = "This formula could not reach Python on this Mac. Use the Solve button."
    Else
        Answer = Left$("Python gave no answer. Click Check set-up. " & fault, 255)
    End If
End Function

' On Windows a formula asks xlwings' COM server. If that does not start, xlwings may wait two minutes for it.
' The failure is remembered, so that Excel does not freeze as long again for every other formula.
Private Function AnswerByServer(ByVal formulaName As String, arguments As Variant) As Variant
    Dim server As Object
    If serverFault = "" Then Set server = StartedServer()
    If serverFault <> "" Then
        AnswerByServer = serverFault
    Else
        ' With no workbook named, xlwings looks for no Python code on its sheets.
        AnswerByServer = server.CallUDF("cflp_xl.excel.udfs", formulaName, arguments, Empty, Application.Caller)
    End If
End Function

Private Function StartedServer() As Object
    On Error GoTo failed
    Set StartedServer = XLPy
    Exit Function
failed:
    serverFault = Left$("Python did not start. Click Check set-up, and then press Ctrl+Alt+F9. " & Err.Description, 255)
    If InStr(Application.Path, "\WindowsApps\") > 0 Then
        serverFault = "Formulas cannot reach Python in Excel from the Microsoft Store. " & _
            "Use the Solve button, or install Office from office.com."
    End If
End Function

' The function wizard calculates at every key, and disables the toolbars. But Excel may also disable them while it
' opens a file, so they count only for the cell in hand, and once the macros' own workbook is open.
Private Function InWizard() As Boolean
    Dim host As Object
    If Not opened Or OnMac() Then Exit Function
    On Error GoTo unknown
    Set host = Application
    If host.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    InWizard = (host.Caller.Address = host.ActiveCell.Address)
unknown:
End Function

' One instruction, or "" if "cflp setup" has pointed this computer at a Python that is still there.
Public Function SetUpFault() As String
    Dim installed As String
    installed = Setting("XLWINGS_VERSION")
    If installed = "" Then
        SetUpFault = "Python is not set up yet. Install cflp_xl and run ""cflp setup"" in a terminal."
    ElseIf installed <> XLWINGS_VERSION And IsTheAddIn() Then
        SetUpFault = "The add-in is from another version. Close Excel. " & SET_UP_AGAIN
    ElseIf installed <> XLWINGS_VERSION Then
        SetUpFault = "These macros are for xlwings " & XLWINGS_VERSION & ", but " & installed & " is set up. " & _
            "Close the workbook and run: cflp refresh """ & ThisWorkbook.Name & """"
    ElseIf Not PythonIsThere() Then
        SetUpFault = "Python has been moved or removed. " & SET_UP_AGAIN
    End If
End Function

Private Function Setting(ByVal key As String) As String
    If InCalc() Then
        #If LibreOffice Then
        Setting = CalcSetting(key)
        #End If
    Else
        Setting = GetConfig(key)
    End If
End Function

Private Function PythonIsThere() As Boolean
    If InCalc() Then
        #If LibreOffice Then
        PythonIsThere = CalcFileExists(Setting("BRIDGE_PYTHON"))
        #End If
    ElseIf OnMac() Then
        PythonIsThere = True ' The sandbox hides it from Excel, so the launcher script checks.
    Else
        PythonIsThere = FileExists(Setting("INTERPRETER_WIN"))
    End If
End Function

Public Sub Tell(ByVal message As String)
    ShowOnStart message
    MsgBox message, vbExclamation, "CFLP"
End Sub

Private Sub ShowOnStart(ByVal message As String)
    Dim cell As Object
    On Error Resume Next ' Only our own workbook has this cell.
    Set cell = ActiveWorkbook.Names("CFLP_Message").RefersToRange
    If message = "" Then
        cell.ClearContents
    Else
        cell.Value = "'" & message
    End If
End Sub

Public Function HasResults() As Boolean
    Dim sheet As Object
    For Each sheet In ThisWorkbook.Worksheets
        If IsResultSheet(sheet.Name) Then HasResults = True
    Next
End Function

Public Function IsResultSheet(ByVal sheetName As String) As Boolean
    IsResultSheet = (Left$(sheetName, 5) = "CFLP ")
End Function

' Old results stay, for whoever has no Python, but they must not pass for new.
Public Sub MarkResultsAsEarlier()
    MarkResults EARLIER
End Sub

' Puts a mark before each result sheet's title, in place of any PENDING.
Public Sub MarkResults(ByVal mark As String)
    Dim sheet As Object, title As Object, words As String
    On Error Resume Next ' A protected sheet cannot be marked.
    For Each sheet In ActiveWorkbook.Worksheets
        If IsResultSheet(sheet.Name) Then
            Set title = sheet.Range("A1")
            words = WithoutPending(title.Value)
            If Left$(words, Len(EARLIER)) <> EARLIER Then words = mark & words
            If words <> title.Value Then title.Value = words
            If mark = EARLIER Then title.Font.Color = RGB(192, 0, 0)
        End If
    Next
End Sub

Public Function WithoutPending(ByVal title As String) As String
    WithoutPending = title
    If Left$(title, Len(PENDING)) = PENDING Then WithoutPending = Mid$(title, Len(PENDING) + 1)
End Function

' Excel runs this once it is idle. It describes no formula of a hidden workbook, so the add-in shows for a moment.
Public Sub CflpOpened()
    Dim wasSaved As Boolean
    opened = True
    On Error Resume Next
    wasSaved = ThisWorkbook.Saved
    Application.ScreenUpdating = False
    If IsTheAddIn() Then ThisWorkbook.IsAddin = False
    DescribeFormulas
    If IsTheAddIn() Then ThisWorkbook.IsAddin = True
    Application.ScreenUpdating = True
    ThisWorkbook.Saved = wasSaved
End Sub

' Gives a formula its help in Excel's function wizard. Late bound, since Excel for Mac may lack an argument.
Public Sub Describe(ByVal formulaName As String, ByVal purpose As String, arguments As Variant)
    Dim host As Object
    On Error Resume Next
    Set host = Application
    host.MacroOptions Macro:=OwnMacro(formulaName), Description:=purpose, Category:="CFLP", _
        ArgumentDescriptions:=arguments
End Sub
