' Only the add-in has this module. Each ribbon button has the name of its macro as its id.
Option Explicit

Public Sub CflpRibbonClick(control As Object)
    Application.Run QualifiedMacro(control.ID)
End Sub
