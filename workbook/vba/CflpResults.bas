' Recognises result sheets, and marks their titles when they may no longer be true.
Option Explicit
Option Private Module

Private Const EARLIER As String = "From an earlier run: "
Public Const PENDING As String = "Not updated yet: "

' Tells whether the macros' own workbook has been solved.
Public Function HasResults() As Boolean
    Dim sheet As Object
    For Each sheet In ThisWorkbook.Worksheets
        If ShowsResults(sheet.Name) Then HasResults = True
    Next
End Function

Public Function IsResultSheet(ByVal sheetName As String) As Boolean
    IsResultSheet = (Left$(sheetName, 5) = "CFLP ")
End Function

' The lists for drop-downs are written as a result sheet is, but show no result.
Private Function ShowsResults(ByVal sheetName As String) As Boolean
    ShowsResults = IsResultSheet(sheetName) And sheetName <> "CFLP Lists"
End Function

' Marks every result sheet as old. They stay, for whoever has no Python, but must not pass for new.
Public Sub MarkResultsAsEarlier()
    MarkResults EARLIER
End Sub

' Puts a mark before each result sheet's title, in place of any PENDING.
Public Sub MarkResults(ByVal mark As String)
    Dim sheet As Object, title As Object, words As String
    On Error Resume Next ' A protected sheet cannot be marked.
    For Each sheet In ActiveWorkbook.Worksheets
        If ShowsResults(sheet.Name) Then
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
