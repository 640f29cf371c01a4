/* The contract of a local interface that is loaded as a plug-in. docs/reference/plugins.md is its manual. */

#ifndef PRECI_PLUGIN_H
#define PRECI_PLUGIN_H

#include "preci.h"

#ifdef __cplusplus
extern "C" {
#endif

/* PRECI loads plug-ins that were built for this version of the contract, or for an earlier one. */
#define PRECI_PLUGIN_VERSION 1

/* Where a plug-in's answers go, during one call. */
typedef struct preci_output preci_output;

/* A function that fails returns PRECI_ERROR, and the thread's latest error is then reported. A server calls them from
 * many threads, each with a state of its own. */
typedef struct preci_plugin {
  int version;           /* PRECI_PLUGIN_VERSION. */
  const char* name;      /* In lower case. It is also the command. */
  const char* extension; /* Of its scripts, with the dot. */
  const char* summary;   /* This and the next are for --help. */
  const char* example;

  /* Begins one user's conversation. `db` is that user's own connection, and lasts until after close. */
  preci_status (*open)(preci_db* db, void** state);
  void (*close)(void* state);
  preci_status (*run)(void* state, const char* text, preci_output* output);
  /* For a text that is being prepared: calls preci_begin_result as run would, and does nothing else. If it is NULL, a
   * prepared text can only give lines. */
  preci_status (*describe)(void* state, const char* text, preci_output* output);
  /* For the shell: whether the lines typed so far can be run. If it is NULL, each line can. */
  int (*is_complete)(const char* text);
  /* Whether a text is the plug-in's own, even if it begins like a statement of control in SQL. It may be NULL. */
  int (*claims)(const char* text);
} preci_plugin;

/* A plug-in defines this. What it returns must last. */
PRECI_API const preci_plugin* preci_plugin_entry(void);

/* A table, which lasts until the next answer. For each of its rows, set the fields of `row` and call preci_put_row. */
PRECI_API preci_status preci_begin_result(preci_output* output, int count, const char* const* names,
                                          const char* const* types, preci_row** row);
PRECI_API preci_status preci_put_row(preci_output* output);
PRECI_API preci_status preci_put_line(preci_output* output, const char* line);
/* What a statement with no result has done, such as "UPDATE 1". */
PRECI_API preci_status preci_put_summary(preci_output* output, const char* summary);

/* Makes this the thread's latest error, and returns PRECI_ERROR. `offset` is a byte of the text, or -1. */
PRECI_API preci_status preci_fail(const char* sqlstate, const char* message, ptrdiff_t offset);

#ifdef __cplusplus
}
#endif

#endif
