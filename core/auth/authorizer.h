#pragma once

#include "layout/layout.h"

namespace preci::core {

/// Asks whether one session may do what it is about to, by the grants as they were when its statement began.
class Authorizer {
 public:
  explicit Authorizer(schema::UserId user) : user_(user), actor_(user) {}

  schema::UserId user() const { return user_; }
  /// Whose rights count: the user's, but inside an assertion, a trigger or a program its creator's.
  schema::UserId actor() const { return actor_; }
  /// Whether the actor is a program's creator, who needs the grant option for each right that the user gets so.
  bool is_lending() const { return is_lending_; }
  bool is_free() const { return actor_ == schema::owner_user; }
  /// The view chain by which calls on single records reach them.
  const schema::ViewChain& view_chain() const { return *view_chain_; }
  /// Refuses if the user has been dropped.
  void consult(const layout::DictionaryPointer& dictionary);

  /// While it lasts, the session acts for another user, or goes by a view chain, which must outlive it.
  class Scope {
   public:
    enum class Lending : bool { no, yes };

    Scope(Authorizer& authorizer, schema::UserId actor, Lending lending = Lending::no)
        : Scope(authorizer, actor, direct, lending == Lending::yes) {}
    Scope(Authorizer& authorizer, const schema::ViewChain& view_chain)
        : Scope(authorizer, authorizer.actor_, view_chain, authorizer.is_lending_) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() {
      authorizer_.actor_ = actor_;
      authorizer_.view_chain_ = view_chain_;
      authorizer_.is_lending_ = is_lending_;
    }

   private:
    Scope(Authorizer& authorizer, schema::UserId actor, const schema::ViewChain& view_chain, bool is_lending)
        : authorizer_(authorizer),
          actor_(std::exchange(authorizer.actor_, actor)),
          view_chain_(std::exchange(authorizer.view_chain_, &view_chain)),
          is_lending_(std::exchange(authorizer.is_lending_, is_lending)) {}

    Authorizer& authorizer_;
    schema::UserId actor_;
    const schema::ViewChain* view_chain_;
    bool is_lending_;
  };

  struct Need {
    schema::ObjectId object{};
    schema::Right right = schema::Right::read;
    std::optional<schema::Field> field;  ///< With none, any will do.
    /// Whether the user gets nothing of what is read, and so needs no right for the first step of the view chain.
    bool is_blind = false;
  };

  /// The user needs the right on the first view of the view chain, and each view's creator on the next thing; with the
  /// grant option, once it is for somebody else's use. Error 42501 says who lacks what.
  void require(const Need& need, const schema::ViewChain& view_chain = direct) const {
    if (!is_free()) require_slowly(need, view_chain);
  }
  bool may(const Need& need, const schema::ViewChain& view_chain = direct) const {
    return is_free() || !missing_privilege(need, view_chain);
  }
  /// Any of the rights to change records, which is what keeping readers out takes.
  void require_changing(schema::RelationId relation, const schema::ViewChain& view_chain) const;
  /// For what only the owner of the database may do.
  void require_owner(std::string_view verb) const;
  /// Whether the view has rows and fields to hide from the actor.
  bool distrusts(schema::ViewId view) const;

  static inline const schema::ViewChain direct;

 private:
  struct MissingPrivilege {
    schema::UserId user;
    schema::ObjectId object;
    bool is_option = false;              ///< Whether it is only the grant option that is lacking.
    std::optional<schema::ViewId> view;  ///< That of which the user is the creator.
    bool is_out_of_reach = false;        ///< Whether it is USAGE on the object's schema that is lacking.
  };

  std::optional<MissingPrivilege> missing_privilege(const Need& need, const schema::ViewChain& view_chain) const;
  bool is_lent(const Need& need, const std::string& subschema) const;
  void require_slowly(const Need& need, const schema::ViewChain& view_chain) const;
  std::string describe(schema::ObjectId object) const;

  schema::UserId user_;
  schema::UserId actor_;
  const schema::ViewChain* view_chain_ = &direct;
  bool is_lending_ = false;
  layout::DictionaryPointer dictionary_;
};

}  // namespace preci::core
