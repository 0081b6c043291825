' The position of each field in the longer drawing commands. Field 0 is the command's name.
' cflp_xl/excel/protocol/drawing.py writes these commands, and describes them.
Option Explicit
Option Private Module

Public Const STYLE_RANGE As Long = 1
Public Const STYLE_FORMAT As Long = 2
Public Const STYLE_BOLD As Long = 3
Public Const STYLE_ITALIC As Long = 4
Public Const STYLE_SIZE As Long = 5
Public Const STYLE_COLOUR As Long = 6
Public Const STYLE_FILL As Long = 7
Public Const STYLE_ALIGN As Long = 8
Public Const STYLE_WRAP As Long = 9
Public Const STYLE_BORDER As Long = 10

Public Const PAPER_AREA As Long = 1
Public Const PAPER_HEADER_ROW As Long = 2
Public Const PAPER_LENGTH As Long = 3
Public Const PAPER_UPRIGHT As Long = 4

Public Const CHART_CELL As Long = 1
Public Const CHART_WIDTH As Long = 2
Public Const CHART_HEIGHT As Long = 3
Public Const CHART_KIND As Long = 4
Public Const CHART_STACKED As Long = 5

Public Const SERIES_KIND As Long = 1
Public Const SERIES_NAME As Long = 2
Public Const SERIES_X As Long = 3
Public Const SERIES_Y As Long = 4
Public Const SERIES_COLOUR As Long = 5
Public Const SERIES_LINE_WIDTH As Long = 6
Public Const SERIES_MARKER As Long = 7
Public Const SERIES_MARKER_SIZE As Long = 8
Public Const SERIES_LABELS As Long = 9
Public Const SERIES_STACKED As Long = 10
Public Const SERIES_BOLD As Long = 11

Public Const AXES_KIND As Long = 1
Public Const AXES_TITLE As Long = 2
Public Const AXES_LEGEND As Long = 3
Public Const AXES_X_TITLE As Long = 4
Public Const AXES_X_MIN As Long = 5
Public Const AXES_X_MAX As Long = 6
Public Const AXES_Y_TITLE As Long = 7
Public Const AXES_Y_MIN As Long = 8
Public Const AXES_Y_MAX As Long = 9
Public Const AXES_PLOT_LEFT As Long = 10
Public Const AXES_PLOT_TOP As Long = 11
Public Const AXES_PLOT_WIDTH As Long = 12
Public Const AXES_PLOT_HEIGHT As Long = 13
Public Const AXES_X_FORMAT As Long = 14
Public Const AXES_Y_FORMAT As Long = 15
Public Const AXES_SHOWN As Long = 16
Public Const AXES_STEP As Long = 17
