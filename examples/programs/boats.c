/* Lists the club's boats of at least some length:  PRECI_DATABASE=club ./boats 7 */

#include <preci.h>
#include <stdio.h>
#include <stdlib.h>

static preci_status checked(preci_status status) {
  if (status != PRECI_ERROR) return status;
  fprintf(stderr, "error %s: %s\n", preci_error_state(), preci_error_message());
  exit(1);
}

int main(int count, char** words) {
  preci_db* db = NULL;
  preci_statement* query = NULL;
  checked(preci_open(NULL, NULL, &db));
  checked(preci_prepare(db, "sql", "SELECT title, metres FROM boat WHERE metres >= $1 ORDER BY title", &query));
  checked(preci_set_text(preci_parameters(query), 0, count > 1 ? words[1] : "0", PRECI_TERMINATED));
  checked(preci_execute(query, NULL));
  while (checked(preci_fetch(query)) == PRECI_OK) {
    const char* title = NULL;
    double metres = 0;
    checked(preci_get_text(preci_result(query), 0, &title, NULL));
    checked(preci_get_double(preci_result(query), 1, &metres));
    printf("%s: %.1f m\n", title, metres);
  }
  preci_free_statement(query);
  preci_close(db);
  return 0;
}
