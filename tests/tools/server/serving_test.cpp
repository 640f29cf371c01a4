// The life of the server and its connections, with libpq, psql and our own command as clients.

#include <csignal>
#include <list>

#include <poll.h>
#include <sys/socket.h>

#include "tests/support/test_database.h"
#include "tests/tools/server/client.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;

/// It would take years.
const std::string endless_query = [] {
  std::string query = "select count(*) from t";
  for (int i = 0; i < 50; ++i) query += fmt::format(", t t{}", i);
  return query;
}();

class Serving : public Served {
 protected:
  Serving() : Served({"--max-connections", "4"}) {}

  /// A request that comes before the statement has begun is forgotten, so it is repeated until there is an answer.
  static std::string cancel(const PqClient& client) {
    const std::unique_ptr<PGcancel, decltype(&PQfreeCancel)> request(PQgetCancel(client.get()), PQfreeCancel);
    char message[256];
    for (pollfd answer{PQsocket(client.get()), POLLIN, 0}; poll(&answer, 1, 20) == 0;)
      PQcancel(request.get(), message, sizeof message);
    return client.receive();
  }
};

TEST_F(Serving, PsqlRunsScriptsAndCopies) {
  write("rows.csv", "k,v\r\n3,\"th,ree\"\r\n");
  const Result result =
      run({"-X", "-At", "-v", "ON_ERROR_ROLLBACK=on", server.address},
          "\\copy t from rows.csv csv header\nbegin;\ninsert into t values (1);\nupdate t set v = upper(v);\ncommit;\n"
          "select * from t order by k;\nset interface = algebra;\nV % T : K = 3;\n",
          "psql");
  EXPECT_EQ(result.output, "COPY 1\nBEGIN\nUPDATE 3\nCOMMIT\n1|ONE\n2|TWO\n3|TH,REE\nSET\nTH,REE\n");
  EXPECT_THAT(result.errors, HasSubstr("ERROR:  duplicate key"));
}

TEST_F(Serving, OurCommandsSayTheSameThroughAnAddressAsOnAFolder) {
  const std::string examples = PRECI_SOURCE_DIR "/examples/";
  write("wrong.sql", "select 1;\nbegin; insert into t values (9);\nselect 'é', vv from t;\n");
  run({"sql", "local", "create table t (k int primary key, v text); insert into t values (1, 'one'), (2, 'two')"});
  for (Words words : std::vector<Words>{
           {"run", examples + "club.schema", examples + "club.sql", examples + "logbook.subschema"},
           {"run", examples + "office.subschema", "--subschema", "office"},
           {"run", examples + "question.sql", examples + "question.ra", examples + "question.dml", "--format", "json"},
           {"sql", "select 1.50, 'x'::char(3), date '2024-02-29', null, true, 0.1::real; copy t to stdout; begin"},
           {"sql", "copy t from stdin; select count(*) from t"},
           {"sql", "select * from t", "--subschema", "office"},
           {"run", "wrong.sql"},
           {"algebra", "T : K > 1", "--format", "csv"},
           {"restructure", examples + "packed.storage"},
           {"restructure", examples + "systemr.storage", "--dry-run"},
           {"restructure", examples + "columnar.storage", "--reorganise", "t", "--reorganise", "BOAT"},
           {"restructure", "--reorganise", "no such"},

           {"advise"},
           {"show", "storage"},
           {"show", "subschema", "logbook"},
           {"check"}}) {
    words.insert(words.begin() + 1, "local");
    const Result local = run(words, "7\tseven\n");
    words[1] = server.address;
    const Result remote = run(words, "7\tseven\n");
    EXPECT_EQ(std::tie(remote.status, remote.output, remote.errors), std::tie(local.status, local.output, local.errors))
        << words.back();
  }
}

TEST_F(Serving, TheFolderCanBeBackedUpButNotOpened) {
  sql("begin; delete from t");
  EXPECT_THAT(run({"sql", "db", "select 1"}).errors, HasSubstr(server.address));
  EXPECT_EQ(run({"sql", server.address.substr(0, server.address.rfind('/')), "select 1"}).errors, "");
  EXPECT_EQ(run({"backup", "db", "saved"}).status, 0);
  EXPECT_THAT(run({"log", "db"}).output, HasSubstr("v='two'"));
  run({"restore", "saved", "again"});
  EXPECT_EQ(run({"sql", "again", "--format=csv", "select count(*) from t"}).output, "count\n2\n");
}

TEST_F(Serving, CancelStopsWorkAndWaitingInAnyLanguage) {
  const PqClient other(server.address);
  other.send(endless_query);
  EXPECT_EQ(cancel(other), "57014");
  sql("begin; delete from t");
  other.send("delete from t");
  EXPECT_EQ(cancel(other), "57014");
  other("set interface = codasyl");
  other.send("PERFORM UNTIL 1 = 2 CONTINUE END-PERFORM.");
  EXPECT_EQ(cancel(other), "57014");
}

TEST_F(Serving, TimeoutsEndWorkAndWaiting) {
  const PqClient other(server.address);
  sql("begin; delete from t");
  EXPECT_EQ(other("set lock_timeout = 20; delete from t"), "SET 55P03");
  other("set statement_timeout = '20ms'");
  EXPECT_EQ(other("delete from t"), "57014");
  EXPECT_EQ(other(endless_query), "57014");
}

TEST_F(Serving, AClientThatDropsIsRolledBackWhetherIdleOrBusy) {
  for (const bool is_busy : {false, true}) {
    {
      const PqClient other(server.address);
      other("begin; update t set v = 'lost'");
      if (is_busy) other.send(endless_query);
      shutdown(PQsocket(other.get()), SHUT_RDWR);
    }
    EXPECT_EQ(sql("select v from t order by k for update"), "one;two;");
  }
}

TEST_F(Serving, ConnectionsPastTheLimitAreRefused) {
  std::list<PqClient> others;
  for (int i = 0; i < 3; ++i) EXPECT_EQ(others.emplace_back(server.address)("select 1"), "1;");
  EXPECT_THAT(PQerrorMessage(PqClient(server.address).get()), HasSubstr("limit of 4 connections"));
  others.front().send(endless_query);
  EXPECT_EQ(cancel(others.front()), "57014");
}

TEST_F(Serving, SigtermEndsEveryConnectionAndClosesTheDatabase) {
  const PqClient busy(server.address);
  const PqClient waiting(server.address);
  sql("begin; update t set v = 'lost'");
  busy.send(endless_query);
  waiting.send("select * from t for update");
  EXPECT_EQ(server.stop(SIGTERM), 0);
  EXPECT_THAT(busy.receive(), HasSubstr("57P01"));
  const Result after = run({"sql", "db", "--format=csv", "select max(v) from t"});
  EXPECT_EQ(after.output + after.errors, "max\ntwo\n");
}

TEST_F(Serving, AKillLosesNoCommitAndKeepsWhatIsInDoubt) {
  sql("insert into t values (3, 'kept')");
  sql("begin; delete from t where k = 1; prepare transaction 'doubt'");
  sql("begin; insert into t values (4, 'lost'); checkpoint");
  server.stop(SIGKILL);
  const RunningServer again(*this);
  const PqClient client(again.address);
  EXPECT_EQ(client("select k from t order by k"), "1;2;3;");
  EXPECT_EQ(client("select k from t where k = 1 for update nowait"), "55P03");
  EXPECT_EQ(client("commit prepared 'doubt'"), "COMMIT PREPARED");
  EXPECT_EQ(client("select k from t order by k"), "2;3;");
}

}  // namespace
}  // namespace preci::testing
