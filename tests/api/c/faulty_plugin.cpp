// A plug-in with the fault that the variable FAULT names. With none, it runs each text as SQL, and then says "done".

#include <cstdlib>
#include <string_view>

#include <preci_plugin.h>

const preci_plugin* preci_plugin_entry() {
  static preci_plugin plugin{
      PRECI_PLUGIN_VERSION,
      "relay",
      ".relay",
      "Relay SQL",
      "SELECT 1",
      [](preci_db* db, void** state) {
        *state = db;
        return PRECI_OK;
      },
      [](void* state) { preci_close(static_cast<preci_db*>(state)); },
      [](void* state, const char* text, preci_output* output) {
        return preci_run(static_cast<preci_db*>(state), "sql", text) == PRECI_OK ? preci_put_line(output, "done")
                                                                                 : PRECI_ERROR;
      },
  };
  const char* variable = std::getenv("FAULT");
  const std::string_view fault = variable != nullptr ? variable : "";
  if (fault == "version") plugin.version = PRECI_PLUGIN_VERSION + 1;
  if (fault == "run") plugin.run = nullptr;
  if (fault == "sql" || fault == "serve" || fault == "schema" || fault == "Two Words") plugin.name = variable;
  if (fault == "open") plugin.open = [](preci_db*, void**) { return preci_fail("55000", "not today", -1); };
  if (fault == "silent") plugin.run = [](void*, const char*, preci_output*) { return PRECI_ERROR; };
  if (fault == "endless") {
    plugin.run = [](void* db, const char* text, preci_output*) {
      return preci_run(static_cast<preci_db*>(db), "relay", text);
    };
  }
  plugin.claims = [](const char* text) { return std::string_view(text).starts_with("SHOW") ? 1 : 0; };
  return &plugin;
}
