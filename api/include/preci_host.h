/* What the code that `preci precompile` writes calls. No program needs to call it itself; see
 * docs/reference/precompiler.md.
 *
 * Each thread has a connection of its own, which is opened at its first statement and closed when it ends. */

#ifndef PRECI_HOST_H
#define PRECI_HOST_H

#include "preci.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Adds a variable to those of the next call. */
PRECI_API void preci_host_pass(void* address, int size);
/* Runs a section of an access module, and fills the status: an SQLCA of 136 bytes, and 256 of message. */
PRECI_API void preci_host_run(const char* module, int section, void* status);
/* The same for a CODASYL verb, whose first variable is its registers. A failure that has no status ends the process. */
PRECI_API void preci_host_verb(const char* module, int section);
/* With a place, a user and a password passed, of which any may be blank, it connects. With none, it disconnects. */
PRECI_API void preci_host_connect(void* status);
/* The thread's status for C, whose texts end with a zero byte. */
PRECI_API void* preci_host_status(void);
/* Reports the latest statement's status, rolls back, and ends the process. */
PRECI_API void preci_host_stop(void);

#ifdef __cplusplus
}
#endif

#endif
