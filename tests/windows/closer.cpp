// closer.dll: like many a plug-in, it cleans up in its DllMain, under the loader lock.

#include <windows.h>

namespace {

void (*clean_up)() = nullptr;

}  // namespace

extern "C" __declspec(dllexport) void on_detach(void (*action)()) {
  clean_up = action;
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" BOOL WINAPI DllMain(HINSTANCE /*module*/, DWORD reason, void* /*is_exit*/) {
  if (reason == DLL_PROCESS_DETACH && clean_up != nullptr) clean_up();
  return TRUE;
}
