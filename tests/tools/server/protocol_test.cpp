// What is said on the wire, with libpq as the client; and by hand for what libpq would never send.

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/tools/server/client.h"
#include "tools/server/wire.h"

namespace preci::testing {
namespace {

using namespace std::string_literals;
using server::Reply;
using ::testing::HasSubstr;

class Protocol : public Served {
 protected:
  std::string with(const std::string& query, const std::vector<const char*>& values) const {
    return PqClient::text_of(PQexecParams(sql.get(), query.c_str(), static_cast<int>(values.size()), nullptr,
                                          values.data(), nullptr, nullptr, 0));
  }

  std::vector<Oid> parameter_types(const std::string& query) const {
    EXPECT_EQ(PqClient::text_of(PQprepare(sql.get(), "", query.c_str(), 0, nullptr)), "");
    PGresult* described = PQdescribePrepared(sql.get(), "");
    std::vector<Oid> types;
    for (int i = 0; i < PQnparams(described); ++i) types.push_back(PQparamtype(described, i));
    PQclear(described);
    return types;
  }

  std::string copy_in(const std::string& statement, const std::string& data, const char* failure = nullptr) const {
    PQclear(PQexec(sql.get(), statement.c_str()));
    PQputCopyData(sql.get(), data.data(), static_cast<int>(data.size()));
    PQputCopyEnd(sql.get(), failure);
    return sql.receive();
  }

  std::string copy_out(const std::string& statement) const {
    PQclear(PQexec(sql.get(), statement.c_str()));
    std::string data;
    char* bytes = nullptr;
    for (int size = 0; (size = PQgetCopyData(sql.get(), &bytes, 0)) > 0; PQfreemem(bytes)) data.append(bytes, size);
    EXPECT_THAT(sql.receive(), HasSubstr("COPY "));
    return data;
  }

  /// Sends the bytes on a connection of its own, and returns all that comes back before the server closes it.
  std::string raw(const std::string& bytes) const {
    const int socket = ::socket(AF_INET, SOCK_STREAM, 0);
    const sockaddr_in address{AF_INET, htons(server.port), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(socket, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    EXPECT_EQ(::send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL), std::ssize(bytes));
    std::string answer;
    char buffer[4096];
    for (ssize_t count = 0; (count = read(socket, buffer, sizeof buffer)) > 0;) answer.append(buffer, count);
    close(socket);
    return answer;
  }

  static std::string bytes_of(Reply message) { return std::string(message.framed()); }
  static std::string hello(std::uint32_t version = 3 << 16) {
    return bytes_of(Reply('\0').number(version).text("user").text("admin").text("")).substr(1);
  }

  /// The type of each message in an answer, after the greeting.
  static std::string types_in(std::string_view answer) {
    std::string types;
    for (; answer.size() >= 5; answer.remove_prefix(1 + interfaces::read_network<std::uint32_t>(answer.substr(1))))
      types += answer.front();
    return types.substr(types.find('Z') + 1);
  }
};

TEST_F(Protocol, AnErrorHasItsStateItsPlaceAndAHint) {
  PGresult* result = PQexec(sql.get(), "select 'é', vv from t");
  EXPECT_STREQ(PQresultErrorField(result, PG_DIAG_STATEMENT_POSITION), "13");
  EXPECT_THAT(PQresultErrorField(result, PG_DIAG_MESSAGE_HINT), HasSubstr("\"v\""));
  EXPECT_EQ(PqClient::text_of(result), "42703");
  EXPECT_EQ(sql("select '\xE9'"), "22021");
  EXPECT_EQ(sql(" -- nothing"), "");
}

TEST_F(Protocol, NoticesComeApartFromResults) {
  EXPECT_EQ(sql("drop table if exists u; commit"), "DROP TABLE COMMIT");
  EXPECT_THAT(sql.notices, ::testing::MatchesRegex("NOTICE: .*does not exist.*WARNING: .*no transaction.*"));
  sql.notices.clear();
  sql("set client_min_messages = warning; drop table if exists u");
  EXPECT_EQ(sql.notices, "");
}

TEST_F(Protocol, TheStatementsOfOneMessageAreOneTransaction) {
  EXPECT_EQ(sql("insert into t values (3, ''); insert into t values (1, '')"), "INSERT 0 1 23505");
  EXPECT_EQ(sql("insert into t values (4, ''); commit; insert into t values (5, ''); select 1 / 0"),
            "INSERT 0 1 COMMIT INSERT 0 1 22012");
  EXPECT_EQ(sql("select k from t order by k"), "1;2;4;");
}

TEST_F(Protocol, AnErrorFailsItsTransactionAsFarAsTheLastSavePoint) {
  sql("begin; delete from t where k = 1; savepoint s; delete from t");
  EXPECT_EQ(PQtransactionStatus(sql.get()), PQTRANS_INTRANS);
  EXPECT_EQ(sql("nonsense"), "42601");
  EXPECT_EQ(PQtransactionStatus(sql.get()), PQTRANS_INERROR);
  EXPECT_EQ(sql("select 1"), "25P02");
  EXPECT_EQ(sql("rollback to s; select k from t"), "ROLLBACK 2;");
  sql("nonsense");
  EXPECT_EQ(sql("commit; select count(*) from t"), "ROLLBACK 2;");
}

TEST_F(Protocol, ParametersTakeTheirTypesFromTheirPlaces) {
  using ::testing::ElementsAre;
  EXPECT_THAT(parameter_types("insert into t values ($1, $2)"), ElementsAre(23, 25));
  EXPECT_THAT(parameter_types("select $3, $2::date, k + $4 from t where k in ($1, 7) limit $5"),
              ElementsAre(23, 1082, 25, 23, 20));
  EXPECT_THAT(parameter_types("update t set v = $2 where k between $1 and $3 and v like $4"),
              ElementsAre(23, 25, 23, 25));
  EXPECT_EQ(with("insert into t values ($1, $2)", {"3", "'); drop table t; --"}), "INSERT 0 1");
  EXPECT_EQ(with("select v, $2 from t where k = $1", {"3", nullptr}), "'); drop table t; --|NULL;");
  EXPECT_EQ(with("select v from t where k = $1", {"three"}), "22P02");
  EXPECT_EQ(with("select $2", {"1"}), "08P01");
  EXPECT_EQ(with("select 1; select 2", {}), "42601");
  EXPECT_EQ(sql("select $1"), "42P02");
}

TEST_F(Protocol, ANamedStatementOutlivesChangesThatLeaveItsResultAlone) {
  const auto execute = [&] {
    return PqClient::text_of(PQexecPrepared(sql.get(), "all", 0, nullptr, nullptr, nullptr, 0));
  };
  PQclear(PQprepare(sql.get(), "all", "select * from t where k = 1", 0, nullptr));
  sql("create index on t (v)");
  EXPECT_EQ(execute(), "1|one;");
  sql("alter table t add w int");
  EXPECT_EQ(execute(), "0A000");
  sql("deallocate all");
  EXPECT_EQ(execute(), "26000");
}

TEST_F(Protocol, EveryTypeGoesBothWaysInBinary) {
  const std::tuple<const char*, const char*, std::string> samples[] = {
      {"boolean", "t", "\1"},
      {"smallint", "-2", "\xFF\xFE"},
      {"integer", "258", "\0\0\1\2"s},
      {"bigint", "4294967296", "\0\0\0\1\0\0\0\0"s},
      {"real", "1.5", "\x3F\xC0\0\0"s},
      {"double precision", "-2", "\xC0\0\0\0\0\0\0\0"s},
      {"numeric", "-12345.670", "\0\3\0\1\x40\0\0\3\0\1\x09\x29\x1A\x2C"s},
      {"numeric", "0.00001", "\0\1\xFF\xFE\0\0\0\5\x03\xE8"s},
      {"numeric", "100000000", "\0\1\0\2\0\0\0\0\0\1"s},
      {"numeric", "0.0", "\0\0\0\0\0\0\0\1"s},
      {"text", "é", "é"},
      {"date", "1999-12-31", "\xFF\xFF\xFF\xFF"},
      {"timestamp", "2000-01-01 00:00:01", "\0\0\0\0\0\x0F\x42\x40"s}};
  for (const auto& [type, text, bytes] : samples) {
    const std::string query = "select $1::"s + type;
    const char* value = bytes.data();
    int length = static_cast<int>(bytes.size());
    const int binary = 1;
    EXPECT_EQ(PqClient::text_of(PQexecParams(sql.get(), query.c_str(), 1, nullptr, &text, nullptr, nullptr, binary)),
              bytes + ';')
        << type;
    EXPECT_EQ(PqClient::text_of(PQexecParams(sql.get(), query.c_str(), 1, nullptr, &value, &length, &binary, 0)),
              text + ";"s)
        << type;
    ++length;
    EXPECT_THAT(PqClient::text_of(PQexecParams(sql.get(), query.c_str(), 1, nullptr, &value, &length, &binary, 0)),
                ::testing::AnyOf("22P03", "22021"));
  }
}

TEST_F(Protocol, AnErrorInAPipelineUndoesAndSkipsAllUpToTheSync) {
  PQenterPipelineMode(sql.get());
  for (const char* key : {"3", "1", "4"})
    PQsendQueryParams(sql.get(), "insert into t values ($1)", 1, nullptr, &key, nullptr, nullptr, 0);
  PQpipelineSync(sql.get());
  for (const char* expected : {"INSERT 0 1", "23505", "", ""}) EXPECT_EQ(sql.receive(), expected);
  PQexitPipelineMode(sql.get());
  EXPECT_EQ(sql("select count(*) from t"), "2;");
}

TEST_F(Protocol, APortalGivesItsRowsAFewAtATime) {
  const std::string execute = bytes_of(Reply('E').text("").number(3));
  const std::string answer =
      raw(hello() + bytes_of(Reply('P').text("").text("select * from t a, t b").number(short{0})) +
          bytes_of(Reply('B').text("").text("").number(0).number(short{0})) + execute + execute + execute +
          bytes_of(Reply('S')) + execute + bytes_of(Reply('S')) + bytes_of(Reply('X')));
  EXPECT_EQ(types_in(answer), "12DDDsDCCZEZ");
}

TEST_F(Protocol, APortalEndsWithItsTransactionOrItsSavePoint) {
  const auto query = [](const char* text) { return bytes_of(Reply('Q').text(text)); };
  const std::string bind = bytes_of(Reply('P').text("").text("delete from t").number(short{0})) +
                           bytes_of(Reply('B').text("p").text("").number(0).number(short{0}));
  const auto execution_after = [&](const char* ending) {
    return raw(hello() + query("begin; savepoint older") + bind + query("savepoint younger") + query(ending) +
               bytes_of(Reply('E').text("p").number(0)) + bytes_of(Reply('S')) + bytes_of(Reply('X')));
  };
  for (const char* ending : {"commit and chain", "rollback; begin", "rollback to older"})
    EXPECT_THAT(execution_after(ending), HasSubstr("C34000")) << ending;
  for (const char* ending : {"rollback to younger", "release older"})
    EXPECT_THAT(execution_after(ending), HasSubstr("DELETE 2")) << ending;
}

TEST_F(Protocol, APortalKeepsItsNamesAndRowsWhileOtherStatementsRun) {
  const auto query = [](const char* text) { return bytes_of(Reply('Q').text(text)); };
  const auto execution = [&](const char* bound, const char* between, const char* after) {
    return raw(hello() + query("begin") + bytes_of(Reply('P').text("").text(bound).number(short{0})) +
               bytes_of(Reply('B').text("p").text("").number(0).number(short{0})) + query(between) +
               bytes_of(Reply('E').text("p").number(0)) + bytes_of(Reply('S')) + query(after) + query("rollback") +
               bytes_of(Reply('X')));
  };
  sql("create schema elsewhere; create table elsewhere.t (k int); create sequence tickets");
  const std::string deletion = execution("delete from t", "set local search_path = elsewhere", "show search_path");
  EXPECT_THAT(deletion, HasSubstr("DELETE 2"));
  EXPECT_THAT(deletion, HasSubstr("elsewhere"));
  EXPECT_THAT(execution("select k from t", "delete from t", ""), HasSubstr("SELECT 2"));
  EXPECT_THAT(execution("select k from t for update", "set search_path = elsewhere", ""), HasSubstr("SELECT 2"));
  EXPECT_THAT(execution("select k from t", "close all", ""), HasSubstr("C34000"));
  // An error waits for Execute, and so does an effect.
  const std::string failure = execution("select 1 / (k - 1) from t", "delete from t", "");
  EXPECT_THAT(failure, HasSubstr("C22012"));
  EXPECT_LT(failure.find("DELETE 2"), failure.find("C22012"));
  execution("select nextval('tickets')", "close all", "");
  EXPECT_EQ(sql("select nextval('tickets')"), "1;");
}

TEST_F(Protocol, AResumedInsertionHasItsWholeTag) {
  const char* insertion = "insert into t (k) values (3), (4), (5) returning k";
  const std::string execute = bytes_of(Reply('E').text("").number(2));
  EXPECT_THAT(raw(hello() + bytes_of(Reply('P').text("").text(insertion).number(short{0})) +
                  bytes_of(Reply('B').text("").text("").number(0).number(short{0})) + execute + execute +
                  bytes_of(Reply('S')) + bytes_of(Reply('X'))),
              HasSubstr("INSERT 0 1"));
}

TEST_F(Protocol, ADetailQuotesTheColumnsOfAUniqueKey) {
  sql("create table odd (\"A b\" int, \"order\" int, c int, unique (\"A b\", \"order\", c))");
  EXPECT_THAT(
      raw(hello() + bytes_of(Reply('Q').text("insert into odd values (1, 2, 3), (1, 2, 3)")) + bytes_of(Reply('X'))),
      HasSubstr("Key (\"A b\", \"order\", c)=(1, 2, 3) already exists."));
}

TEST_F(Protocol, CopyGoesInAndOutAndCanBeGivenUp) {
  EXPECT_EQ(copy_in("copy t from stdin", "3\tthree\n4\t\\N\n"), "COPY 2");
  EXPECT_EQ(copy_in("copy t from stdin", "5\tfive\n", "changed my mind"), "57014");
  EXPECT_EQ(copy_in("copy t from stdin", "5\tfive\nsix\t6\n"), "22P02");
  EXPECT_EQ(copy_out("copy (select * from t where k > 2 order by k) to stdout (format csv, header)"),
            "k,v\n3,three\n4,\n");
  const std::string binary = copy_out("copy t to stdout (format binary)");
  sql("delete from t");
  EXPECT_EQ(copy_in("copy t from stdin (format binary)", binary), "COPY 4");
  EXPECT_EQ(sql("select * from t where k > 2 order by k"), "3|three;4|NULL;");
}

TEST_F(Protocol, AnyClientCanSpeakTheOtherLanguages) {
  EXPECT_EQ(sql("set interface = algebra"), "SET");
  EXPECT_STREQ(PQparameterStatus(sql.get(), "interface"), "algebra");
  EXPECT_EQ(sql("BEGIN") + sql("V % T : K = 2") + sql("COMMIT"), "BEGINtwo;COMMIT");
  EXPECT_EQ(with("K % T : V = \"one\"", {}), "1;");
  EXPECT_EQ(sql("set interface = codasyl; READY USAGE-MODE IS UPDATE. MOVE 1 TO K. FETCH ANY T. DISPLAY V."),
            "SET one;");
  EXPECT_EQ(PQtransactionStatus(sql.get()), PQTRANS_INTRANS);
  EXPECT_EQ(with("ERASE T. DISPLAY DB-STATUS.", {}), "0000000;");
  EXPECT_EQ(sql("FINISH."), "CODASYL");
  EXPECT_EQ(sql("reset interface; select k from t"), "RESET 2;");
  EXPECT_EQ(sql("set interface = cobol"), "42704");
}

TEST_F(Protocol, StartupChecksUserDatabaseAndSettings) {
  const auto refusal = [&](const std::string& query) {
    return std::string(PQerrorMessage(PqClient(server.address + '?' + query).get()));
  };
  EXPECT_THAT(refusal("user=nobody"), HasSubstr("user \"nobody\" does not exist"));
  EXPECT_THAT(refusal("dbname=other"), HasSubstr("database \"other\" does not exist"));
  EXPECT_THAT(refusal("client_encoding=LATIN1"), HasSubstr("not supported"));
  EXPECT_EQ(refusal("dbname=db"), "");
  EXPECT_EQ(PqClient(server.address + "?options=-c%20lock_timeout%3D90s")("reset all; show lock_timeout"),
            "RESET 90s;");
  EXPECT_EQ(raw(hello((3 << 16) + 2) + bytes_of(Reply('X'))).front(), 'v');
}

TEST_F(Protocol, AMalformedMessageEndsOnlyItsConnectionAndRollsItBack) {
  const std::string begun = hello() + bytes_of(Reply('Q').text("begin; delete from t"));
  for (const std::string& nonsense :
       {"?"s, "Q\0\0\0\1"s, "Q\x7F\xFF\xFF\xFF"s, bytes_of(Reply('Q').bytes("unended")),
        bytes_of(Reply('P').text("").text("select 1").number(short{5})), bytes_of(Reply('D').number('x').text(""))}) {
    const std::string answer = raw(begun + nonsense);
    EXPECT_EQ(types_in(answer), "CCZE");
    EXPECT_THAT(answer, HasSubstr("08P01"));
    EXPECT_EQ(sql("select k from t order by k for update"), "1;2;");
  }
  EXPECT_THAT(raw("GET /"), HasSubstr("over the limit"));
  EXPECT_THAT(raw(hello(2 << 16)), HasSubstr("0A000"));
}

}  // namespace
}  // namespace preci::testing
