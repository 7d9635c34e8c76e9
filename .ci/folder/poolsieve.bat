@echo off
rem The command line. -I keeps any other Python on this PC out of it.
setlocal
set "PATH=%~dp0python;%~dp0python\Library\bin;%PATH%"
"%~dp0python\python.exe" -I -m poolsieve %*
