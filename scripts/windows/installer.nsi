; The per-user installer. build.py defines the names that are not defined here.
Target amd64-unicode
SetCompressor /SOLID ${COMPRESSOR}
!if ${COMPRESSOR} == lzma
  SetCompressorDictSize 32
!endif
RequestExecutionLevel user
ManifestDPIAware true

!include LogicLib.nsh
!include MUI2.nsh
!include TextFunc.nsh
!include WinVer.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\FaultDesk"
!define STUDY_TYPE "FaultDesk.Study"
!define PROGRAM "$INSTDIR\FaultDesk.exe"
!define SETTINGS "$LOCALAPPDATA\FaultDesk\settings.ini"
; Qt needs the ICU library that came with Windows 10 version 1903.
!define OLDEST_BUILD 18362
!define STATUS_IN_USE 3

Name "${TITLE}"
OutFile "${OUT}"
BrandingText "FaultDesk ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\FaultDesk"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation
AllowSkipFiles off
; Listing thousands of files would take longer than copying them.
ShowInstDetails nevershow
ShowUninstDetails nevershow
VIProductVersion "${VERSION_NUMBERS}"
VIAddVersionKey /LANG=0 ProductName "${TITLE}"
VIAddVersionKey /LANG=0 FileDescription "${TITLE} Setup"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright ""

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_WINDOWTITLE "FaultDesk"
!define MUI_LANGDLL_INFO "Choose a language.$\nPilih bahasa."
!define MUI_LANGDLL_REGISTRY_ROOT HKCU
!define MUI_LANGDLL_REGISTRY_KEY "${UNINSTALL_KEY}"
!define MUI_LANGDLL_REGISTRY_VALUENAME InstallerLanguage
!define MUI_WELCOMEFINISHPAGE_BITMAP "${SIDE_PICTURE}"
!define MUI_WELCOMEPAGE_TITLE_3LINES
!define MUI_WELCOMEPAGE_TEXT "$(WELCOME)"
!define MUI_FINISHPAGE_TITLE_3LINES
!define MUI_FINISHPAGE_TEXT "$(FINISHED)"
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!define MUI_FINISHPAGE_RUN_TEXT "$(OPEN_NOW)"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(REMOVAL)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Indonesian
!insertmacro MUI_RESERVEFILE_LANGDLL
ReserveFile /plugin System.dll

!macro Text name english indonesian
  LangString ${name} ${LANG_ENGLISH} "${english}"
  LangString ${name} ${LANG_INDONESIAN} "${indonesian}"
!macroend
!insertmacro Text LANGUAGE_CODE "en" "id"
!insertmacro Text WELCOME \
  "This installs FaultDesk ${VERSION} for you alone. It needs no administrator rights.$\n$\nAn earlier version is replaced. Your studies, libraries and recovery copies are kept." \
  "FaultDesk ${VERSION} akan dipasang hanya untuk Anda. Hak administrator tidak diperlukan.$\n$\nVersi sebelumnya akan diganti. Studi, pustaka, dan salinan pemulihan Anda tetap tersimpan."
!insertmacro Text FINISHED \
  "FaultDesk is installed. You will find it in the Start menu. In its window, F1 opens the manual." \
  "FaultDesk sudah terpasang dan dapat dibuka dari menu Start. Di jendelanya, tekan F1 untuk membuka panduan."
!insertmacro Text REMOVAL \
  "This removes FaultDesk. Your studies, libraries, settings and recovery copies are kept." \
  "FaultDesk akan dihapus. Studi, pustaka, pengaturan, dan salinan pemulihan Anda tetap tersimpan."
!insertmacro Text IN_USE \
  "FaultDesk is running. Save your work, close its windows, and then click Retry." \
  "FaultDesk sedang berjalan. Simpan pekerjaan Anda, tutup semua jendelanya, lalu klik Coba Lagi (Retry)."
!insertmacro Text TOO_OLD \
  "FaultDesk needs Windows 10 version 1903 or later." "FaultDesk memerlukan Windows 10 versi 1903 atau lebih baru."
!insertmacro Text OPEN_NOW "Open FaultDesk" "Buka FaultDesk"
!insertmacro Text STUDY "FaultDesk study" "Studi FaultDesk"

; Windows lets nobody write to a library that is loaded. A portable copy elsewhere does not count.
!macro WaitUntilClosed
  ${DoWhile} ${FileExists} "$INSTDIR\runtime\${PYTHON_NAME}.dll"
    ClearErrors
    FileOpen $0 "$INSTDIR\runtime\${PYTHON_NAME}.dll" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(IN_USE)" /SD IDCANCEL IDCANCEL`
      SetErrorLevel ${STATUS_IN_USE}
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only what was installed goes, and a folder only once it is empty: a user may have saved a study in one.
!macro RemoveInstalledFiles
  ClearErrors
  FileOpen $0 "$INSTDIR\${FILE_LIST}" r
  ${IfNot} ${Errors}
    ${Do}
      FileReadUTF16LE $0 $1
      ${TrimNewLines} $1 $1
      ${IfThen} $1 == "" ${|} ${Break} ${|}
      Delete "$INSTDIR\$1"
      RMDir "$INSTDIR\$1"
    ${Loop}
    FileClose $0
    Delete "$INSTDIR\${FILE_LIST}"
  ${EndIf}
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  !insertmacro MUI_LANGDLL_DISPLAY
FunctionEnd

Function un.onInit
  !insertmacro MUI_UNGETLANGUAGE
FunctionEnd

Section
  ${IfNot} ${AtLeastBuild} ${OLDEST_BUILD}
    MessageBox MB_ICONSTOP "$(TOO_OLD)" /SD IDOK
    Quit
  ${EndIf}
  !insertmacro WaitUntilClosed
  SetDetailsPrint none
  !insertmacro RemoveInstalledFiles
  SetOutPath "$INSTDIR"
  ; The list goes first, so that an installation that is cut short can be cleared.
  File "${BUNDLE}/../${FILE_LIST}"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  File /r "${BUNDLE}/*"

  ; The shortcut starts in the folder that is set here.
  SetOutPath "$PROFILE"
  CreateShortcut "$SMPROGRAMS\FaultDesk.lnk" "${PROGRAM}"
  WriteRegStr HKCU "Software\Classes\.fdesk" "" "${STUDY_TYPE}"
  WriteRegStr HKCU "Software\Classes\${STUDY_TYPE}" "" "$(STUDY)"
  WriteRegStr HKCU "Software\Classes\${STUDY_TYPE}\DefaultIcon" "" "${PROGRAM},0"
  WriteRegStr HKCU "Software\Classes\${STUDY_TYPE}\shell\open\command" "" '"${PROGRAM}" "%1"'
  !insertmacro TellExplorer

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "${TITLE}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${PROGRAM},0"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1

  ; A new user's window opens in the language that they have just chosen.
  ${IfNot} ${Silent}
  ${AndIfNot} ${FileExists} "${SETTINGS}"
    CreateDirectory "$LOCALAPPDATA\FaultDesk"
    WriteINIStr "${SETTINGS}" General language "$(LANGUAGE_CODE)"
  ${EndIf}
SectionEnd

Section Uninstall
  !insertmacro WaitUntilClosed
  SetDetailsPrint none
  !insertmacro RemoveInstalledFiles
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\FaultDesk.lnk"
  ReadRegStr $0 HKCU "Software\Classes\.fdesk" ""
  ${If} $0 == "${STUDY_TYPE}"
    DeleteRegKey HKCU "Software\Classes\.fdesk"
  ${EndIf}
  DeleteRegKey HKCU "Software\Classes\${STUDY_TYPE}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro TellExplorer
SectionEnd
