// Lists a boat's trips by navigation, and adds up their miles by SQL:  PRECI_DATABASE=club ./logbook K101

#include <iostream>

#include <preci.hpp>

int main(int count, char** words) try {
  const std::string sail = count > 1 ? words[1] : "K101";
  const preci::Connection db;
  preci::Transaction work(db);

  preci::Record boat(db, "boat");
  preci::Record trip(db, "trip");
  boat.fields().set("sail", sail);
  if (!boat.find()) throw std::runtime_error("there is no boat " + sail);
  for (const auto& fields : preci::Path(trip, "vessel", &boat))
    std::cout << fields.get<int>("tno") << ' ' << fields.get<std::optional<std::string>>("harbour").value_or("?")
              << '\n';

  for (const auto& row : db.query("SELECT coalesce(sum(miles), 0) FROM trip WHERE vessel = $1", sail))
    std::cout << row.get<long>(0) << " miles\n";
  work.commit();
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
