' Sends a click or a formula to Python by the way that this spreadsheet program allows.
'
' LibreOffice ignores #If lines and runs every branch, while Excel drops a block that is under
' "#If LibreOffice". Code for Excel alone must ask InCalc first.
Option Explicit
Option Private Module
#Const LibreOffice = False

Public Const SET_UP_AGAIN As String = "Run ""cflp setup"" in a terminal, then try again."
Private Const EARLIER As String = "From an earlier run: "
Private Const PENDING As String = "Not updated yet: "
Private busy As Boolean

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
    If busy Then
        MsgBox "The last click is still at work. The status bar shows how far it is.", vbInformation, "CFLP"
        Exit Sub
    End If
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open the workbook that holds your data first.", vbInformation, "CFLP"
        Exit Sub
    End If
    busy = True
    ShowOnStart ""
    fault = Attempt(action)
    busy = False
    If fault <> "" Then
        MarkResultsAsEarlier
        Tell fault
    End If
End Sub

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
    Attempt = "The macro stopped: " & Err.Description
End Function

Private Function ExcelAction(ByVal action As String) As String
    Dim arguments As String
    If Not SafeInCommand(ActiveWorkbook.Name) Or Not SafeInCommand(ThisWorkbook.Name) Then
        ExcelAction = "Save this workbook under a name without any of = $ % | ` \ "" and try again."
        Exit Function
    End If
    If OnMac() Then ' Python runs in the background there, and VBA never learns how it ended.
        If Left$(Application.StatusBar, 4) = "CFLP" Or Left$(Application.StatusBar, 7) = "Running" Then
            If MsgBox("The last click is still at work. Start again all the same?", _
                vbYesNo + vbDefaultButton2, "CFLP") <> vbYes Then Exit Function
        End If
        MarkResults PENDING
    End If
    arguments = "'" & action & "'"
    If ThisWorkbook.Name <> ActiveWorkbook.Name Then
        arguments = arguments & ", '" & Replace(ThisWorkbook.Name, "'", "\x27") & "'"
    End If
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
    ElseIf InCalc() Or OnMac() Then
        Answer = AnswerByBridge(formulaName, arguments)
    Else
        Answer = XLPy.CallUDF("cflp_xl.excel.udfs", formulaName, arguments, ThisWorkbook, Application.Caller)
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
            words = title.Value
            If Left$(words, Len(PENDING)) = PENDING Then words = Mid$(words, Len(PENDING) + 1)
            If Left$(words, Len(EARLIER)) <> EARLIER Then words = mark & words
            If words <> title.Value Then title.Value = words
            If mark = EARLIER Then title.Font.Color = RGB(192, 0, 0)
        End If
    Next
End Sub

' Gives a formula its help in Excel's function wizard. Late bound, since Excel for Mac may lack an argument.
Public Sub Describe(ByVal formulaName As String, ByVal purpose As String, arguments As Variant)
    Dim host As Object, wasSaved As Boolean
    On Error Resume Next
    wasSaved = ThisWorkbook.Saved
    Set host = Application
    host.MacroOptions Macro:=OwnMacro(formulaName), Description:=purpose, Category:="CFLP", _
        ArgumentDescriptions:=arguments
    ThisWorkbook.Saved = wasSaved
End Sub
