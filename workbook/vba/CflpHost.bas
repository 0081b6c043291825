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
Private Const STOPPING As String = "CFLP: stopping"
Public stopAsked As Boolean ' In LibreOffice.
Private busy As Boolean ' Whether RunAction is running.
Private opened As Boolean ' Whether CflpOpened has run.
Private serverFault As String ' Why the formulas' Python did not start on Windows. A click clears it.

' Tells whether this is LibreOffice.
Public Function InCalc() As Boolean
    #If LibreOffice Then
    InCalc = True
    #End If
End Function

' Tells whether this is Excel for Mac.
Public Function OnMac() As Boolean
    #If Mac Then
    OnMac = Not InCalc()
    #End If
End Function

Public Function IsTheAddIn() As Boolean
    IsTheAddIn = (LCase$(Right$(ThisWorkbook.Name, 5)) = ".xlam")
End Function

' Returns a macro's name with this workbook's before it, so that Excel runs no other of that name.
Public Function QualifiedMacro(ByVal macroName As String) As String
    QualifiedMacro = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & macroName
End Function

' Runs a button's action on the active workbook, and shows any failure. Every button comes here.
Public Sub RunAction(ByVal action As String)
    Dim fault As String
    serverFault = ""
    If ClickIsRunning() Then
        If ReportedCrashOnMac() Then Exit Sub
        If Not AbandonLastClick() Then Exit Sub
    End If
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open the workbook that holds your data. If it is in Protected View, click Enable Editing.", _
            vbInformation, "CFLP"
        Exit Sub
    End If
    busy = True
    stopAsked = False
    ShowOnStart ""
    fault = TryAction(action)
    busy = False
    If fault <> "" Then
        MarkResultsAsEarlier
        Tell fault
    End If
End Sub

' Tells whether an earlier click is still running. In Excel the status bar says so: the add-in and a workbook
' share it, and on a Mac the macro ends before Python does.
Private Function ClickIsRunning() As Boolean
    ClickIsRunning = busy Or Left$(StatusText(), 4) = "CFLP" Or StatusText() = "Running..."
End Function

Private Function StatusText() As String
    If Not InCalc() Then StatusText = CStr(Application.StatusBar)
End Function

' Shows the error of a Python that could not reach Excel for Mac, and returns whether there was one.
' Such a Python leaves the status bar as it was, and its error only in xlwings' log.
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

' Asks what a second click should do, and returns True if a new action is to start.
' It first offers to stop the running click. If that was ignored, Python may be gone, and it offers to start anew.
Private Function AbandonLastClick() As Boolean
    If StatusText() = STOPPING And Not busy Then
        AbandonLastClick = UserAgrees("The last click has not stopped yet. Start again all the same?")
    ElseIf UserAgrees("The last click is still running. Stop it? A solve keeps its best plan.") Then
        AskToStop
    End If
End Function

Private Function UserAgrees(ByVal question As String) As Boolean
    UserAgrees = (MsgBox(question, vbYesNo + vbDefaultButton2, "CFLP") = vbYes)
End Function

' Asks the running click to stop. Python learns of it when it next reports progress.
Public Sub AskToStop()
    If Not ClickIsRunning() Then Exit Sub
    If InCalc() Then stopAsked = True Else Application.StatusBar = STOPPING
End Sub

' Shows Python's progress on Excel's status bar. Returns "stop" if the planner has asked for that.
Public Function CflpProgress(ByVal words As String) As String
    CflpProgress = IIf(StatusText() = STOPPING, "stop", "go on")
    Application.StatusBar = words
End Function

' Hands an action to Python. Returns what went wrong if Python could not say so itself, or else "".
Private Function TryAction(ByVal action As String) As String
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
    TryAction = fault
    Exit Function
failed:
    If Err.Number = PERMISSION_DENIED And Not InCalc() And Not OnMac() Then
        TryAction = "Windows would not let Excel start Python. Ask whether Defender's rule ""Block all Office " & _
            "applications from creating child processes"" is on. Meanwhile, save and close the workbook, " & _
            "and run: cflp solve FILE"
    Else
        TryAction = "The macro stopped: " & Err.Description
    End If
    If Not InCalc() Then Application.StatusBar = False
End Function

' Starts Python from Excel, through xlwings. Returns what went wrong, or "".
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

' Tells whether xlwings can pass on a workbook's name. It puts the name on a command line as it is, and
' cuts it at an equals sign.
Private Function SafeInCommand(ByVal bookName As String) As Boolean
    If OnMac() Then
        SafeInCommand = Not bookName Like "*[=$|`\""]*"
    Else
        SafeInCommand = Not (bookName Like "*=*" Or bookName Like "*%*%*")
    End If
End Function

' Tells whether an optional argument was skipped between two separators, for which LibreOffice gives 0.
Public Function Skipped(argument As Variant) As Boolean
    If Not InCalc() Or IsObject(argument) Then Exit Function
    If VarType(argument) = vbDouble Then Skipped = (argument = 0)
End Function

' Returns the value of a CFLP_ formula, or a message that says why there is none.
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

' Returns a formula's value on Windows, from xlwings' COM server. If that does not start, xlwings may wait two
' minutes for it. The failure is remembered, so that Excel does not freeze again for every other formula.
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

' Returns the COM server, and starts it if need be. On failure it sets serverFault instead.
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

' Tells whether the formula is being typed in Excel's function wizard, which calculates at every key.
' The wizard disables the toolbars. But Excel may also disable them while it opens a file, so they count only
' for the active cell, and once the macros' own workbook is open.
Private Function InWizard() As Boolean
    Dim host As Object
    If Not opened Or OnMac() Then Exit Function
    On Error GoTo unknown
    Set host = Application
    If host.CommandBars("Standard").Controls(1).Enabled Then Exit Function
    InWizard = (host.Caller.Address = host.ActiveCell.Address)
unknown:
End Function

' Returns what the user must do before Python can be started, or "" if all is set up.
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

' Returns a value from the settings file that "cflp setup" wrote.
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

' Shows a message in a dialog, and leaves it on the sheet Start.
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

' Gives the formulas their help, once Excel is idle after opening. Excel describes no formula of a hidden
' workbook, so the add-in is shown for a moment.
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
    host.MacroOptions Macro:=QualifiedMacro(formulaName), Description:=purpose, Category:="CFLP", _
        ArgumentDescriptions:=arguments
End Sub
