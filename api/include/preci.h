/* PRECI's library for programs. docs/reference/library.md is its manual.
 *
 * Text is UTF-8. A connection, with all that was opened on it, is for one thread at a time. Each handle is freed by its
 * own function, in any order; those take NULL too. */

#ifndef PRECI_H
#define PRECI_H

#include <stddef.h>
#include <stdint.h>

#define PRECI_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef struct preci_db preci_db;
typedef struct preci_row preci_row;
typedef struct preci_statement preci_statement;
typedef struct preci_record preci_record;
typedef struct preci_path preci_path;

typedef enum preci_status {
  PRECI_ERROR =
      -1, /* The statement has changed no data. An open transaction stays open, unless the error says otherwise. */
  PRECI_OK = 0,
  PRECI_NULL = 1, /* The field is NULL, and has been given as zero or empty. */
  PRECI_END = 100 /* There is no such row or record. */
} preci_status;

PRECI_API const char* preci_version(void);

/* The latest error in this thread. The texts last until the next. */
PRECI_API const char* preci_error_state(void); /* The SQLSTATE. */
PRECI_API const char* preci_error_message(void);
PRECI_API const char* preci_error_hint(void); /* It may be empty. */
PRECI_API ptrdiff_t preci_error_offset(void); /* In bytes, in the text that was run or prepared; or -1. */

/* ---- Connections */

/* `place` is a folder, a postgresql:// address, or NULL for what PRECI_DATABASE says. `options` is NULL, or a list of
 * "name=value" that ends with NULL. */
PRECI_API preci_status preci_open(const char* place, const char* const* options, preci_db** db);
/* An open transaction is rolled back. */
PRECI_API void preci_close(preci_db* db);

/* With no handler, warnings go to standard error and notices are dropped. A handler must not use the connection. */
typedef void preci_notice_handler(void* context, int is_warning, const char* text);
PRECI_API preci_status preci_on_notice(preci_db* db, preci_notice_handler* handler, void* context);

/* Runs statements until one fails, and drops their results; those before it stand. `language` is "sql", "algebra",
 * "codasyl" or a plug-in's name; or for a definition "schema", "storage", "subschema" or "ddl". */
PRECI_API preci_status preci_run(preci_db* db, const char* language, const char* text);

/* ---- Transactions. Outside one, each statement or call on a record is one by itself. */

PRECI_API preci_status preci_begin(preci_db* db);
/* If it fails, the transaction has been rolled back. */
PRECI_API preci_status preci_commit(preci_db* db);
PRECI_API preci_status preci_roll_back(preci_db* db);
PRECI_API int preci_in_transaction(const preci_db* db);
PRECI_API preci_status preci_save(preci_db* db, const char* save_point);
PRECI_API preci_status preci_restore(preci_db* db, const char* save_point);
PRECI_API preci_status preci_release(preci_db* db, const char* save_point);

/* ---- Rows: parameters, results and records' fields. Each belongs to the handle that gave it. Fields count from 0. */

PRECI_API int preci_field_count(const preci_row* row);
/* These give NULL, or -1, if there is no such field. The type is spelt as in SQL. The texts last as long as the
 * row; but those of a result only until the next execution, which may find that its columns have changed. */
PRECI_API const char* preci_field_name(const preci_row* row, int field);
PRECI_API const char* preci_field_type(const preci_row* row, int field);
PRECI_API int preci_field_number(const preci_row* row, const char* name);

/* Any value can be got or set as text. What is got ends with a zero byte, which `size` does not count, and lasts until
 * the field changes. `size` may be NULL. */
PRECI_API preci_status preci_get_int(const preci_row* row, int field, int64_t* value);
PRECI_API preci_status preci_get_double(const preci_row* row, int field, double* value);
PRECI_API preci_status preci_get_text(const preci_row* row, int field, const char** text, size_t* size);
PRECI_API preci_status preci_get_bytes(const preci_row* row, int field, const void** bytes, size_t* size);

/* For a text that ends with a zero byte. */
#define PRECI_TERMINATED ((size_t)-1)

/* The value is copied, and converted to the field's type at once. */
PRECI_API preci_status preci_set_null(preci_row* row, int field);
PRECI_API preci_status preci_set_int(preci_row* row, int field, int64_t value);
PRECI_API preci_status preci_set_double(preci_row* row, int field, double value);
PRECI_API preci_status preci_set_text(preci_row* row, int field, const char* text, size_t size);
PRECI_API preci_status preci_set_bytes(preci_row* row, int field, const void* bytes, size_t size);
/* Leaves every field NULL, and not set. */
PRECI_API preci_status preci_clear(preci_row* row);

/* ---- Statements */

PRECI_API preci_status preci_prepare(preci_db* db, const char* language, const char* text, preci_statement** statement);
PRECI_API void preci_free_statement(preci_statement* statement);
/* $1 is field 0. Each must be set before the first execution, and keeps its value. */
PRECI_API preci_row* preci_parameters(preci_statement* statement);
/* It describes the result from the start, and holds the row that was fetched last. */
PRECI_API const preci_row* preci_result(const preci_statement* statement);
/* Works out the whole result. `count`, unless it is NULL, gets the number of rows that it has or has changed. */
PRECI_API preci_status preci_execute(preci_statement* statement, int64_t* count);
PRECI_API preci_status preci_fetch(preci_statement* statement);

/* ---- Navigation. A record handle has the fields of one record of a table. The record that it has last read or stored
 * is its current one, until the transaction ends. */

PRECI_API preci_status preci_open_record(preci_db* db, const char* table, preci_record** record);
PRECI_API void preci_free_record(preci_record* record);
PRECI_API preci_row* preci_fields(preci_record* record);

/* Reads the record whose identifier is in the fields. */
PRECI_API preci_status preci_find(preci_record* record);
/* A number, above 0, by which the current record can be read again in the same transaction. */
PRECI_API preci_status preci_record_number(preci_record* record, int64_t* number);
PRECI_API preci_status preci_read(preci_record* record, int64_t number);
/* Keeps others from changing the current record until the transaction ends, and reads it as it now is. */
PRECI_API preci_status preci_lock(preci_record* record);

/* Store and modify write only the fields that have been set since a record was last read or modified. */
PRECI_API preci_status preci_store(preci_record* record);
PRECI_API preci_status preci_modify(preci_record* record);
PRECI_API preci_status preci_erase(preci_record* record);

/* For loading: append queues what store would write, and flush stores the whole queue, all or none, and empties it.
 * A queue that is begun in a transaction must be flushed before a save point or the commit; going back drops it. */
PRECI_API preci_status preci_append(preci_record* record);
PRECI_API preci_status preci_flush(preci_record* record, int64_t* count);

/* A path leads through records, and reads them into a handle: all of a table's, in the order of storage; those that
 * have the handle's values in some fields, in the order of their identifiers; or the members of a set or foreign key
 * under the owner's current record, in the set's order. `owner` is NULL for a set that the system owns. */
PRECI_API preci_status preci_path_all(preci_record* record, preci_path** path);
PRECI_API preci_status preci_path_matching(preci_record* record, const int* fields, int count, preci_path** path);
PRECI_API preci_status preci_path_set(preci_record* member, const char* set, preci_record* owner, preci_path** path);
PRECI_API void preci_free_path(preci_path* path);

/* A path starts, taking its values or its owner, at FIRST and LAST; and at NEXT and PRIOR if it is new or has given
 * PRECI_END. OWNER reads the owner of the member's current record, and leaves the path where it is. Once its
 * transaction has ended with it on a record, NEXT and PRIOR are errors until it is started again. */
typedef enum preci_way { PRECI_FIRST = 0, PRECI_NEXT = 1, PRECI_LAST = 2, PRECI_PRIOR = 3, PRECI_OWNER = 4 } preci_way;
PRECI_API preci_status preci_move(preci_path* path, preci_way way);

#ifdef __cplusplus
}
#endif

#endif
