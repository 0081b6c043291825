' LibreOffice 7.4 cannot read back the buttons of an .xlsm that it has saved, so they are made again.
' Nor does it run Auto_Open in such a file, but it does calculate the formula on Start that calls this.
Option Explicit
Option Private Module
#Const LibreOffice = False

' Asks LibreOffice to call CalcButtons_notify when it is idle, since a formula may not change a sheet.
Public Function CflpKeepButtons() As String
    CflpKeepButtons = ""
    #If LibreOffice Then
    Dim later As Object
    Set later = CreateUnoListener("CalcButtons_", "com.sun.star.awt.XCallback")
    CreateUnoService("com.sun.star.awt.AsyncCallback").addCallback later, ThisComponent
    #End If
End Function

#If LibreOffice Then
' Adds the buttons to each of our sheets that has lost them.
Public Sub CalcButtons_notify(doc As Object)
    Dim withoutButtons As String, place As Variant, sheetName As Variant, wasModified As Boolean
    On Error GoTo closed
    For Each sheetName In doc.Sheets.ElementNames
        If Not HasControls(doc.Sheets.getByName(sheetName).DrawPage) Then
            withoutButtons = withoutButtons & "/" & sheetName & "/"
        End If
    Next
    wasModified = doc.isModified()
    For Each place In ButtonPlaces()
        If InStr(withoutButtons, "/" & place(0) & "/") > 0 Then AddButton doc, doc.Sheets.getByName(place(0)), place
    Next
    doc.setModified wasModified
closed:
End Sub

Private Function HasControls(page As Object) As Boolean
    Dim i As Long
    For i = 0 To page.Count - 1
        If page.getByIndex(i).ShapeType = "com.sun.star.drawing.ControlShape" Then HasControls = True
    Next
End Function

' Adds one button. A place is: sheet, row, column, then right, down, width and height in points, caption, macro.
Private Sub AddButton(doc As Object, sheet As Object, place As Variant)
    Dim shape As Object, model As Object, corner As Object, extent As Object, click As Object
    Set corner = sheet.getCellByPosition(place(2), place(1)).Position
    corner.X = corner.X + place(3) * PER_POINT
    corner.Y = corner.Y + place(4) * PER_POINT
    Set extent = CreateUnoStruct("com.sun.star.awt.Size")
    extent.Width = place(5) * PER_POINT
    extent.Height = place(6) * PER_POINT
    Set model = doc.createInstance("com.sun.star.form.component.CommandButton")
    model.Label = place(7)
    model.FontName = "Calibri"
    model.FontHeight = 11
    model.Printable = False
    Set shape = doc.createInstance("com.sun.star.drawing.ControlShape")
    shape.setSize extent
    shape.setPosition corner
    shape.setControl model
    sheet.DrawPage.add shape
    Set click = CreateUnoStruct("com.sun.star.script.ScriptEventDescriptor")
    click.ListenerType = "XActionListener"
    click.EventMethod = "actionPerformed"
    click.ScriptType = "Script"
    click.ScriptCode = "vnd.sun.star.script:VBAProject.CflpButtons." & place(8) & "?language=Basic&location=document"
    model.Parent.registerScriptEvent model.Parent.Count - 1, click
End Sub
#End If
