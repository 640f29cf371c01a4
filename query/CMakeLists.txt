preci_layer(query HOT
  SOURCES access_choice.cpp aggregates.cpp aggregates_statistical.cpp algebra_form.cpp algebra_values.cpp arrays.cpp
          batched_search.cpp
          call_forms.cpp conditions.cpp estimator.cpp evaluator.cpp execution.cpp explain.cpp expression.cpp
          expression_walk.cpp functions.cpp functions_bytes.cpp functions_fields.cpp functions_format_number.cpp
          functions_format_time.cpp functions_maths.cpp functions_number.cpp functions_pattern.cpp
          functions_session.cpp functions_text.cpp functions_time.cpp hashed_rows.cpp join_graph.cpp join_order.cpp
          key_table.cpp matchers.cpp modification.cpp one_to_one.cpp operator_group.cpp
          operator_join.cpp operator_scan.cpp operator_sets.cpp
          operator_sources.cpp operator_window.cpp operators.cpp optimizer.cpp plan.cpp plan_parts.cpp row_holders.cpp
          subquery.cpp totals.cpp window_functions.cpp
  USES preci_core)
target_link_libraries(preci_query PRIVATE PkgConfig::re2 PkgConfig::libcrypto)
target_compile_definitions(preci_query PRIVATE PRECI_VERSION="${PROJECT_VERSION}")
