slice_name: The whole system's years
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [year, failures, saifi, saidi_minutes, saidi_ordinary_minutes, major_event_days]
  order_by_cols: ['["year", false]']
  table_timestamp_format: '%Y'
  row_limit: 100
  column_config:
    saifi: {d3NumberFormat: .2f}
    saidi_minutes: {d3NumberFormat: ',.0f'}
    saidi_ordinary_minutes: {d3NumberFormat: ',.0f'}
uuid: 0e15ae71-2688-5e79-9bbc-5a28aecbb67f
dataset_uuid: 3ecad70d-0ea5-5f20-a339-220f41589707
version: 1.0.0
