@echo off
rem Installs or upgrades CFLP for Excel, from this folder or from the URL that it is given.
setlocal
set "SOURCE=%~1"
if not defined SOURCE set "SOURCE=%~dp0."
if "%~1"=="" if not exist "%~dp0pyproject.toml" goto not_extracted
if not defined CFLP_APP set "CFLP_APP=%USERPROFILE%\.cflp\app"
for %%A in ("%CFLP_APP%") do set "CFLP_APP=%%~fA"

echo This installs CFLP for Excel from "%SOURCE%"
echo into "%CFLP_APP%", and adds the command cflp to your PATH. It needs no administrator.
echo It downloads what is missing of these, about 250 MB in all:
echo   uv, an installer, from astral.sh
echo   Python, through uv
echo   NumPy, SciPy, numba, xlwings, a list of towns and smaller Python packages
echo Close Excel first. To stop, close this window.
pause

rem Step 1: fetch uv, unless the computer has it.
set "PATH=%CFLP_APP%\uv;%PATH%"
set "UV_UNMANAGED_INSTALL=%CFLP_APP%\uv"
where /q uv || powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/install.ps1 | iex"
where /q uv || goto no_uv

rem Step 2: install Python and the packages.
set "UV_TOOL_DIR=%CFLP_APP%\tools"
set "UV_TOOL_BIN_DIR=%CFLP_APP%\bin"
set "UV_PYTHON_INSTALL_DIR=%CFLP_APP%\python"
set "UV_NO_CACHE=1"
set "UV_SYSTEM_CERTS=1"
set "OPTIONS=--compile-bytecode --upgrade --reinstall-package cflp-xl"
rem uv cannot parse a folder's name that has a # or a semicolon, so it is run from inside the folder.
if not exist "%SOURCE%\pyproject.toml" goto install
pushd "%SOURCE%" || goto failed
set "SOURCE=."

:install
rem x64 even on ARM, for which xlwings has no DLLs. Never the Store's Python, whose files Excel cannot see.
uv tool install --managed-python --python cpython-3.13-windows-x86_64-none %OPTIONS% "%SOURCE%" && goto set_up

rem With OneDrive, uv can download Python and then fail to link its folder, with error 448.
rem It needs no link to a Python that it is given by path and does not take for one of its own.
set "DOWNLOADED="
for /d %%P in ("%CFLP_APP%\python\cpython-3.13.*") do if exist "%%~P\python.exe" set "DOWNLOADED=%%~P\python.exe"
if not defined DOWNLOADED goto failed
echo Trying again with "%DOWNLOADED%"
set "UV_PYTHON_INSTALL_DIR="
uv tool install --python "%DOWNLOADED%" %OPTIONS% "%SOURCE%" || goto failed

:set_up
rem Step 3: point Excel at that Python.
uv tool update-shell 2>nul
"%CFLP_APP%\bin\cflp.exe" setup || goto failed

rem Step 4: make a first workbook. The installation is complete even if this fails.
echo CFLP is installed.
"%CFLP_APP%\bin\cflp.exe" new --in-documents --open || echo To make a workbook elsewhere, open a new Command Prompt and run: cflp new plan.xlsm
pause
exit /b 0

:not_extracted
echo Extract the whole download first, and run this script from the extracted folder.
goto failed

:no_uv
echo uv could not be fetched. If the message above is about an execution policy, your organisation
echo restricts PowerShell scripts. Ask your IT department whether you may use uv. If so, download
echo uv-x86_64-pc-windows-msvc.zip from https://github.com/astral-sh/uv/releases
echo and extract it into "%CFLP_APP%\uv". Then run this script again.

:failed
echo CFLP was not installed. The lines above say why.
pause
exit /b 1
