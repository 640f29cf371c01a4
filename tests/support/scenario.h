#pragma once

#include <condition_variable>
#include <deque>
#include <thread>

#include "tests/support/transcript.h"

namespace preci::testing {

/// Several users, each on a thread of its own, who take their steps in a fixed order. No clock is involved: a step is
/// over when every user is either idle or known to the lock manager to be waiting.
class Scenario {
 public:
  explicit Scenario(core::Database& database) : database_(database) {}
  ~Scenario();

  /// Gives a text to a user, after any that it has not finished. Returns what all then say, a line each, after their
  /// names; and "waits" for this user if it does. A capital letter is the owner, and a small one the user of that name.
  std::string step(char name, std::string text);

 private:
  struct Actor {
    Actor(core::Database& database, char name) : user(database, name >= 'a' ? std::string(1, name) : "") {}

    User user;
    std::deque<std::string> texts;  ///< The first is being run.
    std::string said;
    std::thread thread;
  };

  void act(Actor& actor);
  bool is_settled();

  core::Database& database_;
  std::mutex mutex_;
  std::condition_variable wakeup_;
  std::map<char, Actor> actors_;
  bool is_over_ = false;
};

}  // namespace preci::testing
