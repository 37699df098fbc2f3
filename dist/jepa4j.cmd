@echo off
rem The archive's launcher for Windows. JAVA_OPTS goes to the JVM.
setlocal
set "java=java"
if defined JAVA_HOME set "java=%JAVA_HOME%\bin\java"
if "%~1"=="serve" goto serve
"%java%" %JAVA_OPTS% -jar "%~dp0trainer\jepa4j-trainer.jar" %*
exit /b %ERRORLEVEL%

:serve
rem SHIFT would split NAME=SOURCE in two, so the service is given the word "serve" too, and passes over it.
"%java%" %JAVA_OPTS% -jar "%~dp0service\quarkus-run.jar" %*
exit /b %ERRORLEVEL%
