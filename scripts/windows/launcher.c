/* FaultDesk.exe, and with -DCONSOLE bin\faultdesk.exe. It runs Python inside its own process, so that the taskbar and
   the task manager show FaultDesk's name and icon. */
#include <windows.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#define LONGEST 32768
#define CANNOT_START 2 /* faultdesk/cli/windowed.py returns this too, once it has told the user. */
#ifdef CONSOLE
#define RUNTIME L"..\\runtime"
#define MODULE L"faultdesk"
#else
#define RUNTIME L"runtime"
#define MODULE L"faultdesk.cli.windowed"
#endif

/* The same file as in faultdesk/app_data.py. */
static void log_line(const wchar_t *cause) {
    static wchar_t path[LONGEST];
    static char text[LONGEST];
    const wchar_t *chosen = _wgetenv(L"FAULTDESK_HOME"), *local = _wgetenv(L"LOCALAPPDATA");
    if (chosen && *chosen) swprintf(path, LONGEST - 20, L"%ls", chosen);
    else if (local) swprintf(path, LONGEST - 20, L"%ls\\FaultDesk", local);
    else return;
    CreateDirectoryW(path, NULL);
    FILE *log = _wfopen(wcscat(path, L"\\faultdesk.log"), L"a");
    if (!log) return;
    SYSTEMTIME now;
    GetLocalTime(&now);
    WideCharToMultiByte(CP_UTF8, 0, cause, -1, text, LONGEST - 1, NULL, NULL);
    fprintf(log, "%04d-%02d-%02d %02d:%02d:%02d FaultDesk Could not start: %s\n", now.wYear, now.wMonth, now.wDay,
            now.wHour, now.wMinute, now.wSecond, text);
    fclose(log);
}

static int fail(const wchar_t *what, unsigned long code) {
    static wchar_t cause[LONGEST], text[LONGEST];
    swprintf(cause, LONGEST, L"%ls (error %lu)", what, code);
    log_line(cause);
    swprintf(text, LONGEST,
             L"FaultDesk could not start. Install it again, or extract the whole zip file first.\n\n"
             L"FaultDesk tidak dapat dijalankan. Pasang ulang, atau ekstrak dahulu seluruh berkas zip.\n\n%ls", cause);
#ifdef CONSOLE
    fprintf(stderr, "%ls\n", text);
#else
    MessageBoxW(NULL, text, L"FaultDesk", MB_ICONERROR | MB_SETFOREGROUND);
#endif
    return CANNOT_START;
}

int wmain(int count, wchar_t **words) {
    static wchar_t own[LONGEST], runtime[LONGEST], path[LONGEST];
    GetModuleFileNameW(NULL, own, LONGEST);
    swprintf(path, LONGEST, L"%ls\\..\\" RUNTIME, own);
    GetFullPathNameW(path, LONGEST, runtime, NULL);

    /* Without these Python would end the process, and say why to nobody. */
    const wchar_t *needed[] = {L"zip", L"_pth", L"dll"};
    for (int k = 0; k < 3; k++) {
        swprintf(path, LONGEST, L"%ls\\%s.%ls", runtime, PYTHON_NAME, needed[k]);
        if (GetFileAttributesW(path) == INVALID_FILE_ATTRIBUTES) return fail(path, GetLastError());
    }
    /* Libraries look for the C runtime beside the program, which is not where it is. */
    AddDllDirectory(runtime);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    int (*run)(int, wchar_t **) = python ? (void *)GetProcAddress(python, "Py_Main") : NULL;
    if (!run) return fail(path, GetLastError());

    wchar_t *first[] = {own, L"-B", L"-m", MODULE};
    wchar_t **arguments = calloc(count + 4, sizeof *arguments);
    memcpy(arguments, first, sizeof first);
    memcpy(arguments + 4, words + 1, (count - 1) * sizeof *words);
    int status = run(count + 3, arguments);
#ifndef CONSOLE
    if (status && status != CANNOT_START) return fail(L"python -m " MODULE, status);
#endif
    return status;
}
