table_name: bi_feeder_months
schema: reliability.main
main_dttm_col: month
description: Each feeder's months, quiet ones included. Every figure but customers_served can be summed over both. One row
  per feeder and month.
metrics:
- {metric_name: SAIDI on ordinary days, expression: sum(system_saidi_ordinary_minutes)}
- {metric_name: SAIDI on major event days, expression: sum(system_saidi_minutes - system_saidi_ordinary_minutes)}
- {metric_name: Failures, expression: sum(failures)}
- {metric_name: Customer-hours lost, expression: sum(customer_minutes_unplanned) / 60}
columns:
- {column_name: month, type: DATE, is_dttm: true}
- {column_name: feeder, type: VARCHAR}
- {column_name: substation, type: VARCHAR}
- {column_name: failures, type: BIGINT}
- {column_name: customer_minutes_unplanned, type: DOUBLE}
- {column_name: customer_minutes_planned, type: DOUBLE}
- {column_name: customer_minutes_load_shedding, type: DOUBLE}
- {column_name: system_saidi_minutes, type: DOUBLE}
- {column_name: system_saidi_ordinary_minutes, type: DOUBLE}
- {column_name: customers_served, type: DOUBLE}
uuid: 94335990-30bf-558f-b58d-0dd578b30721
database_uuid: 7cb16f61-0be5-5e4e-b2ca-dc7eaf5c2f79
version: 1.0.0
