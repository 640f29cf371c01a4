#include "tools/cli/shell_help.h"

#include <algorithm>
#include <sstream>

namespace preci::cli {
namespace {

constexpr std::string_view commands = R"(\d [NAME]          List the relations, or describe one
\sql, \algebra, \codasyl
                   Change language; so does a plug-in's name. An open transaction goes on
\subschema [NAME]  See the database through a subschema, or through none
\i FILE            Run a script or a schema file
\timing [on|off]   Show how long each entry takes
\? [LANGUAGE]      This help; also \h and help
\q                 Leave; also Ctrl-D
Tab completes a word, the arrows and Ctrl-R recall a statement, and Ctrl-C cancels one.
)";

struct LanguageHelp {
  std::string_view language;
  std::string_view examples;
  std::string_view keywords;
};

constexpr LanguageHelp guides[] = {
    {"sql",
     R"(  SELECT title, name FROM boat JOIN member ON keeper = mno WHERE metres > 7 ORDER BY title;
  SELECT vessel, sum(miles) FROM trip GROUP BY vessel;
  CREATE TABLE berth (no integer PRIMARY KEY, holder char(4) REFERENCES boat);
  BEGIN; INSERT INTO berth VALUES (1, NULL); UPDATE berth SET no = 2; COMMIT;
  EXPLAIN SELECT * FROM berth WHERE no = 2;
)",
     "ALTER ANALYZE ASSERT BEGIN BETWEEN BIGINT BOOLEAN CASCADE CASE CAST CHECK COALESCE COLUMN COMMENT COMMIT "
     "CONFLICT "
     "CONSTRAINT COPY COUNT CREATE CROSS CURSOR DATE DECLARE DEFAULT DELETE DESC DISTINCT DROP ELSE EXCEPT EXISTS "
     "EXPLAIN "
     "FETCH FOREIGN FROM FULL GRANT GROUP HAVING INDEX INNER INSERT INTEGER INTERSECT INTERVAL INTO ISOLATION JOIN "
     "LEFT "
     "LIKE LIMIT NULL NUMERIC OFFSET ORDER OUTER OVER PARTITION PRIMARY RECURSIVE REFERENCES RETURNING REVOKE RIGHT "
     "ROLLBACK SAVEPOINT SELECT SEQUENCE SERIALIZABLE SHOW TABLE TEXT THEN TIMESTAMP TRANSACTION TRIGGER TRUNCATE "
     "UNION "
     "UNIQUE UPDATE USER USING VALUES VARCHAR VIEW WHEN WHERE WITH"},
    {"algebra",
     R"(  LONG := BOAT : METRES > 7
  (TITLE, NAME) £ LONG (KEEPER) * (MNO) MEMBER
  pi title (sigma metres > 7 (boat))
)",
     "BEGIN COMMIT CROSS DELTA DIVIDE EXCEPT EXPLAIN GAMMA INTERSECT JOIN NATURAL RHO ROLLBACK SIGMA TAU UNION"},
    {"codasyl",
     R"(  READY.
  FIND FIRST BOAT. GET BOAT. DISPLAY SAIL.
  OBTAIN OWNER WITHIN KEEPER. DISPLAY NAME.
  FINISH.
)",
     "ACCEPT CALC COMMIT CONNECT CURRENT DISCONNECT DISPLAY DUPLICATE ERASE FIND FINISH FIRST KEEP LAST MODIFY MOVE "
     "NEXT "
     "OBTAIN OWNER PERFORM PRIOR READY RECONNECT RETRIEVAL ROLLBACK STORE UNTIL UPDATE USAGE-MODE USING WITHIN"},
};

LanguageHelp guide_to(const interfaces::Interface& language) {
  const auto* found = std::ranges::find(guides, language.describe().name, &LanguageHelp::language);
  return found != std::end(guides) ? *found : LanguageHelp();
}

}  // namespace

std::string shell_help(const interfaces::Interface& language) {
  const std::string_view examples = guide_to(language).examples;
  if (examples.empty()) return fmt::format("{}\nFor example:\n  {}\n", commands, language.describe().example);
  return fmt::format("{}\nFor example, on the sample club:\n{}", commands, examples);
}

std::vector<std::string> keywords_of(const interfaces::Interface& language) {
  std::istringstream text{std::string(guide_to(language).keywords)};
  std::vector<std::string> words;
  for (std::string word; text >> word;) words.push_back(word);
  return words;
}

}  // namespace preci::cli
