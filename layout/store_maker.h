#pragma once

#include "layout/stored_relation.h"

namespace preci::layout {

/// The empty store of the attributes that the relation holds: its base file under the layers that the storage schema
/// chooses. It is the one place that says in which order they stack.
StorePointer make_store(storage::Pager& pager, const StoredRelation& stored, const std::string& label);

/// The empty store of one added column.
StorePointer make_side_store(storage::Pager& pager, const StoredRelation& stored, std::size_t column,
                             const std::string& label);

/// A temporary relation's structures go to temporary pages, whatever the storage schema says.
storage::AreaSpec area_for(const StoredRelation& stored, const storage::AreaSpec& declared);

}  // namespace preci::layout
