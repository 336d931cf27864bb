#!/usr/bin/env bash
# For tests only: adds to $WINEPREFIX four things that Windows 10 has and wine 8 lacks. The bundle is not touched.
set -euo pipefail
system="$WINEPREFIX/drive_c/windows/system32"
builtin=/usr/lib/x86_64-linux-gnu/wine/x86_64-windows
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

library() { x86_64-w64-mingw32-gcc -O1 -s -shared -static-libgcc -o "$system/$1" "${@:2}"; }
empty_functions() { printf '__declspec(dllexport) void *%s(void) { return 0; }\n' "$@"; }

# ProcessPrng, for the wheels that are written in Rust.
cat >prng.c <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE p, SIZE_T n) { return SystemFunction036(p, (ULONG)n); }
C
library bcryptprimitives.dll prng.c -ladvapi32

# ICU without converters, for Qt.
echo '__declspec(dllexport) void *ucnv_open(const char *name, int *error) { *error = 4; return 0; }' >icu.c
empty_functions UCNV_{FROM,TO}_U_CALLBACK_SUBSTITUTE ucnv_{cbFromUWriteUChars,cbToUWriteUChars,close,countAvailable} \
  ucnv_{fromUCountPending,fromUnicode,getAvailableName,getFromUCallBack,getMaxCharSize,getName,getStandardName} \
  ucnv_{getToUCallBack,reset,setFromUCallBack,setToUCallBack,toUCountPending,toUnicode} >>icu.c
library icuuc.dll icu.c

# C99's complex functions, for numpy and scipy. They are MinGW's, and all else is forwarded to wine's own library.
python3 - "$builtin/ucrtbase.dll" "$system/ucrtwine.dll" <<'P'
import re, subprocess, sys
from pathlib import Path

Path(sys.argv[2]).write_bytes(Path(sys.argv[1]).read_bytes().replace(b"Wine builtin DLL", b"Wine renamed DLL", 1))
dump = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", sys.argv[1]], text=True)
names = re.findall(r"\[ *\d+\] (\S+)", dump.split("[Ordinal/Name Pointer] Table")[1].split("\n\n")[0])
own = "cabs carg catan ccos ccosh cexp cimag clog cpow creal csin csinh csqrt ctan ctanh".split()
lines = {name: f'"{name}" = "ucrtwine.{name}"' for name in names}
for name in own:
    lines |= {name: name, f"{name}f": f"{name}f", f"{name}l": f"{name}l = {name}"}
Path("ucrt.def").write_text("LIBRARY ucrtbase.dll\nEXPORTS\n" + "\n".join(lines.values()) + "\n")
Path("ucrt.c").write_text("#include <complex.h>\nvoid *keep[] = {" + ",".join(f"{n},{n}f" for n in own) + "};\n")
P
library ucrtbase.dll ucrt.c ucrt.def

# No colour profiles, for Qt's Windows plug-in.
empty_functions GetColorProfileFromHandle CloseColorProfile WcsCreateIccProfile OpenColorProfileW >cms.c
library mscms.dll cms.c
