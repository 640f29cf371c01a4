// Passwords, TLS, and who can read the files.

#include <filesystem>

#include "base/text/base64.h"
#include "base/text/scram.h"
#include "tests/support/test_database.h"
#include "tests/tools/server/client.h"

namespace preci::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

class Security : public ::testing::Test, protected Workplace {
 protected:
  /// The user's name as the server has it, or why it would not connect.
  static std::string login(const RunningServer& server, const std::string& options) {
    const PqClient client(fmt::format("host=127.0.0.1 port={} dbname=preci {}", server.port, options));
    return PQstatus(client.get()) == CONNECTION_OK ? client("select user") : PQerrorMessage(client.get());
  }

  void make_certificate(const std::string& name) const {
    ASSERT_EQ(run({"req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "2",
                   "-subj", "/CN=127.0.0.1", "-keyout", name + ".key", "-out", name + ".pem"},
                  "", "/usr/bin/openssl")
                  .status,
              0);
  }
};

// The exchange is the example of RFC 7677.
TEST(Scram, AgreesWithItsStandard) {
  const Verifier verifier = Verifier::of_password("pencil", *from_base64("W22ZaJ0SNY7soEsUEjb6gQ=="));
  const std::string nonce = "rOprNGfwEbeRWgbNEkqO%hvYDpWUa2RaTCAfuxFIlj)hNlF$k0";
  const std::string exchange =
      fmt::format("n=user,r=rOprNGfwEbeRWgbNEkqO,r={0},s=W22ZaJ0SNY7soEsUEjb6gQ==,i=4096,c=biws,r={0}", nonce);
  const std::string proof = *from_base64("dHzbZapWIk4jUhN+Ute9ytag9zjfMHgsqmmiz7AndVQ=");
  EXPECT_TRUE(Verifier::read(verifier.text())->accepts(proof, exchange));
  EXPECT_FALSE(verifier.accepts(proof, exchange + ' '));
  EXPECT_EQ(to_base64(verifier.signature(exchange)), "6rriTRBi23WpRR/wtup+mMhUZUn/dB5nLTJRsjl95G4=");
  EXPECT_FALSE(Verifier::read(verifier.text() + 'A'));
}

TEST_F(Security, TheFirstPasswordIsSetAsTheServerSays) {
  const RunningServer server(*this, {}, false);
  EXPECT_THAT(server.greeting, HasSubstr("preci password db"));
  EXPECT_THAT(login(server, "user=admin password=guess"), HasSubstr("preci password"));
  EXPECT_EQ(run({"password", "db"}, "it's mine\r\n").status, 0);
  EXPECT_EQ(login(server, "user=admin password='it\\'s mine'"), "admin;");
  EXPECT_THAT(login(server, "user=admin"), HasSubstr("no password supplied"));
  EXPECT_THAT(run({"sql", server.address, "select 1"}).errors, HasSubstr("28P01"));
  EXPECT_EQ(run({"backup", "db", "copy"}).status, 0);
  EXPECT_THAT(run({"backup", "db", "--user", "nobody", "other"}).errors, HasSubstr("does not exist"));
}

TEST_F(Security, AWrongPasswordAndAWrongUserLookAlike) {
  run({"sql", "db", "create user ann password 'right'; create user bob"});
  const RunningServer server(*this, {}, false);
  EXPECT_EQ(login(server, "user=ann password=right"), "ann;");
  for (const std::string user : {"ann", "bob", "eve"}) {
    EXPECT_THAT(login(server, "password=wrong user=" + user),
                ::testing::EndsWith(fmt::format("FATAL:  password authentication failed for user \"{}\"\n", user)));
  }
  EXPECT_THAT(login(server, "user=admin password=x options=--folder_key=guess"), HasSubstr("authentication failed"));
}

TEST_F(Security, PasswordsAreNormalisedAsClientsDo) {
  run({"sql", "db", "create user ann password 'cafe\u0301\u00A0\u2168'; create user bob password E'bell\\007\u00E9'"});
  const RunningServer server(*this, {}, false);
  EXPECT_EQ(login(server, "user=ann password='caf\u00E9 IX'"), "ann;");
  EXPECT_EQ(login(server, "user=bob password='bell\a\u00E9'"), "bob;");
}

TEST_F(Security, AClientCanChangeItsPasswordWithoutSendingIt) {
  run({"sql", "db", "create user ann password 'first'"});
  const RunningServer server(*this, {}, false);
  const PqClient ann(fmt::format("host=127.0.0.1 port={} dbname=preci user=ann password=first", server.port));
  const std::unique_ptr<char, decltype(&PQfreemem)> verifier(PQencryptPasswordConn(ann.get(), "second", "ann", nullptr),
                                                             PQfreemem);
  EXPECT_EQ(ann(fmt::format("alter user ann password '{}'", verifier.get())), "ALTER ROLE");
  EXPECT_EQ(login(server, "user=ann password=second"), "ann;");
  EXPECT_THAT(login(server, "user=ann password=first"), HasSubstr("authentication failed"));
  EXPECT_EQ(ann("backup to 'copy'"), "42501");
}

TEST_F(Security, FilesAreTheOwnersAloneAndHoldNoPassword) {
  run({"sql", "db",
       "create user ann password 'tell nobody'; create table t (k int); insert into t values (1); backup to 'copy'"});
  for (const char* name : {"/db", "/copy"}) {
    EXPECT_EQ(fs::status(folder + name).permissions(), fs::perms::owner_all);
    for (const fs::directory_entry& file : fs::directory_iterator(folder + name)) {
      EXPECT_EQ(file.status().permissions(), fs::perms::owner_read | fs::perms::owner_write) << file;
      EXPECT_EQ(read_file(file.path()).find("tell nobody"), std::string::npos) << file;
    }
  }
}

TEST_F(Security, TlsEncryptsEveryConnectionAndBindsThePassword) {
  make_certificate("own");
  make_certificate("other");
  run({"sql", "db", "create user ann password 'right'"});
  const RunningServer server(*this, {"--tls-cert", "own.pem", "--tls-key", "own.key"}, false);
  const std::string ann = "user=ann password=right ";
  EXPECT_EQ(login(server, ann + "sslmode=verify-full channel_binding=require sslrootcert=" + folder + "/own.pem"),
            "ann;");
  EXPECT_EQ(login(server, ann + "sslmode=require channel_binding=disable"), "ann;");
  EXPECT_THAT(login(server, ann + "sslmode=verify-ca sslrootcert=" + folder + "/other.pem"),
              HasSubstr("certificate verify failed"));
  EXPECT_THAT(login(server, ann + "sslmode=disable"), HasSubstr("only encrypted connections"));
  const PqClient client(fmt::format("host=127.0.0.1 port={} dbname=preci {}", server.port, ann));
  EXPECT_EQ(client("select repeat('x', 300000)").size(), 300'001U);
  EXPECT_EQ(run({"stats", "db"}).status, 0);
}

TEST_F(Security, ABadCertificateOrKeyIsRefusedBeforeListening) {
  make_certificate("own");
  make_certificate("other");
  const auto refusal = [&](const std::string& certificate, const std::string& key) {
    return run({"serve", "db", "--port", "0", "--tls-cert", certificate, "--tls-key", key}).errors;
  };
  EXPECT_THAT(refusal("none.pem", "own.key"), HasSubstr("No such file"));
  EXPECT_THAT(refusal("own.pem", "other.key"), HasSubstr("the key in \"other.key\" cannot be used"));
  fs::permissions(folder + "/own.key", fs::perms::others_read, fs::perm_options::add);
  EXPECT_THAT(refusal("own.pem", "own.key"), AllOf(HasSubstr("can read the key"), Not(HasSubstr("serving"))));
}

TEST_F(Served, AFailedCheckLeavesTheTransactionAtItsIntegrityPoint) {
  sql("assert small on t: k < 10");
  EXPECT_EQ(sql("begin; insert into t values (3); enforce integrity; insert into t values (30); end transaction"),
            "BEGIN INSERT 0 1 ENFORCE INSERT 0 1 23514");
  EXPECT_EQ(PQtransactionStatus(sql.get()), PQTRANS_INTRANS);
  EXPECT_EQ(sql("commit; select max(k) from t"), "COMMIT 3;");
  EXPECT_EQ(sql("insert into t values (30)"), "23514");
  EXPECT_EQ(sql("begin; enforce integrity; insert into t values (30); commit"), "BEGIN ENFORCE INSERT 0 1 23514");
  EXPECT_EQ(PQtransactionStatus(sql.get()), PQTRANS_IDLE);
}

}  // namespace
}  // namespace preci::testing
