preci_layer(query
  SOURCES access_choice.cpp aggregates.cpp evaluator.cpp execution.cpp explain.cpp expression.cpp expression_walk.cpp
          functions.cpp functions_number.cpp functions_text.cpp functions_time.cpp join_order.cpp modification.cpp
          operator_group.cpp operator_join.cpp operator_scan.cpp operators.cpp optimizer.cpp plan.cpp subquery.cpp
  USES preci_core)
