"""The AppleScript through which a formula in Excel for Mac reaches Python. `cflp setup` installs it.

A command line holds about 1 MB, so the cells go piece by piece into a file in the user's private
temporary folder. It is deleted as soon as it is open.
"""

BRIDGE_SCRIPT = """\
on Exchange(request)
\tset place to quoted form of (do shell script "mktemp")
\tset total to length of request
\trepeat with head from 1 to total by 50000
\t\tset tail to head + 49999
\t\tif tail > total then set tail to total
\t\tdo shell script "printf %s " & quoted form of (text head thru tail of request) & " >> " & place
\tend repeat
\tset bridge to "; ~/.cflp/python -E -P -m cflp_xl.excel.bridge"
\treturn do shell script "exec < " & place & "; rm " & place & bridge without altering line endings
end Exchange
"""
