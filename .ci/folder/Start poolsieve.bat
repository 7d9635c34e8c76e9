@echo off
title poolsieve
if exist "%~dp0python\python.exe" goto start
echo First unpack the whole zip file: right-click it and choose "Extract All".
pause
exit /b 1
:start
echo Starting poolsieve. The first start can take a minute.
call "%~dp0poolsieve.bat" app %*
if errorlevel 1 pause
